"""The manual as a site: `sphinx-build -W docs site`.

The pages are written to be read as plain files too, with links to `../proofs` and to the code. Sphinx
reads one folder only, so the proofs are copied into it, and the links are bent to match.
"""

import re
import shutil
from pathlib import Path

import polyrep
from polyrep import theorems

DOCS = Path(__file__).parent
ROOT = DOCS.parent

project = "polyrep"
release = polyrep.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
exclude_patterns = ["examples", "**.ipynb_checkpoints"]
default_role = "code"

html_theme = "furo"
html_title = "polyrep"
html_show_copyright = False
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
nb_execution_mode = "off"  # the tests run the notebook, and compare its outputs

autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True


def _copy_proofs():
    shutil.rmtree(DOCS / "proofs", ignore_errors=True)
    shutil.copytree(ROOT / "proofs", DOCS / "proofs")


def _write_reference():
    """One page for each public name, from its docstring."""
    shutil.rmtree(folder := DOCS / "reference", ignore_errors=True)
    folder.mkdir()
    for package in (polyrep, theorems):
        for name in package.__all__:
            thing, path = getattr(package, name), f"{package.__name__}.{name}"
            body = f".. py:data:: {path}\n\n   See :doc:`../api`."
            if isinstance(thing, type):
                body = f".. autoclass:: {path}\n   :members:"
            elif hasattr(thing, "__code__"):
                body = f".. autofunction:: {path}"
            # Some names differ in case alone, which not every file system tells apart.
            page = folder / f"{name.lower()}{'-class' * name[0].isupper()}.rst"
            page.write_text(f"{name}\n{'=' * len(name)}\n\n{body}\n")


def _bend_links(app, name, source):
    if name.startswith("proofs/"):
        source[0] = re.sub(r"\]\(\.\./(docs/)?", lambda m: "](../" + "../" * (not m[1]), source[0])
    else:
        source[0] = (
            source[0].replace("](../proofs/", "](proofs/").replace("../README.md", "index.md")
        )
    if name == "index":
        readme = (ROOT / "README.md").read_text().replace("](docs/", "](")
        source[0] = readme.replace("](CITATION", "](../CITATION") + source[0].partition("\n\n")[2]


def setup(app):
    _copy_proofs()
    _write_reference()
    app.connect("source-read", _bend_links)
