"""`python -m docs.generate` brings the reference pages and the README's picture up to date."""

from docs.generate import picture
from docs.generate.blocks import DOCS, fill
from docs.generate.pages import PAGES

for page, make_blocks in PAGES.items():
    fill(DOCS / page, make_blocks())
picture.main()
