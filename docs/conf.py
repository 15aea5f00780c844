"""Sphinx's settings. The pages are plain Markdown, so that they also read well in a clone."""

project = "bearcal"
author = copyright = "The bearcal developers"
language = "en"

extensions = ["myst_parser"]
myst_heading_anchors = 4
nitpicky = True
smartquotes = False  # it would turn --out into a dash

html_theme = "furo"
html_title = "bearcal"
html_copy_source = False
