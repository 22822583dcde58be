"""The HTML report of a run, and the page that other commands reuse."""
