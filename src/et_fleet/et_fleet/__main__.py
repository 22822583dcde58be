"""`python -m et_fleet` is `et-fleet`."""

from et_fleet.cli import main

raise SystemExit(main())
