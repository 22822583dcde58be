"""What the launch files start, and starting and watching a fleet's processes."""

import et_core.moved  # noqa: F401
