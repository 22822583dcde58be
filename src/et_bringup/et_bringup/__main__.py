"""`python -m et_bringup` is `et-fleet`."""

from et_bringup.cli import main

raise SystemExit(main())
