"""The site's settings. Neither building it nor reading it needs the network."""

import sys
from pathlib import Path

import mapperdist

sys.path.insert(0, str(Path(__file__).parents[1]))

project = html_title = "mapperdist"
release = mapperdist.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "tools.reference"]

myst_enable_extensions = ["deflist"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only: a quoted value must stay as it is typed

default_role = "py:obj"
add_module_names = False
toc_object_entries = False
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_show_copyright = False
html_copy_source = False
html_static_path = ["style"]
html_css_files = ["site.css"]
