"""Turn these pages, which are plain Markdown, into a site that needs no network."""

import inspect
import re

from docutils import nodes
from latex2mathml.converter import convert
from typer.main import get_command

import diagramkit
from diagramkit.cli.commands import application

project = "diagramkit"
release = diagramkit.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
smartquotes = False  # Quotes and dashes stay as typed, so that an argument can be copied.
highlight_language = "text"

default_role = "code"
autodoc_default_options = {
    "members": True,
    "special-members": "__call__",
    "inherited-members": "tuple, BaseException, ImportError",  # All but theirs.
}
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_custom_sections = [("The methods share these arguments", "params_style")]
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"diagramkit {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = html_use_index = False

# The navigation has these folders, each with its pages in this order.
PAGES = {
    "guides": "installing tutorial diagrams own-rules cancellations new-order spectra higher-orders formulas "
    "formulas-for-any-atom "
    "real-atoms own-atom qutip cloud rubidium-cloud slab fitting sweeps clusters examples",
    "theory": "diagrams atoms methods media photon-paths checks",
    "reference": "units conventions errors limits commands options api docstrings media formulas fits "
    "rule-files scheme-files species results catalogs performance glossary",
    "internals": "../architecture contraction single-diagrams transport fitting",
}
# A search for one of these phrases finds its page first. Sphinx ranks an entry of the index above any title or text.
PHRASES = {
    "guides/own-atom": ["own atom", "level scheme", "EIT"],
    "guides/own-rules": ["own rule", "pattern", "drawn diagram"],
    "guides/qutip": ["QuTiP"],
    "guides/rubidium-cloud": ["rubidium cloud", "temperature", "hyperfine"],
    "guides/clusters": ["SLURM", "Dask"],
    "reference/units": ["gamma", "units"],
}
# A plus or a minus after an opening bracket, a comma or an equals sign, which browsers would space as a sum.
SIGN = re.compile(r"(&#x000(?:28|2C|3D);</mo>)<mo>(?=&#x0(?:002B|2212|2213);)")
EXPONENT = re.compile(r"(\b[\d.]+e-\d+)")


def add_navigation(app, name, source):
    if name != "index":
        return
    for folder, pages in PAGES.items():
        entries = [f"{folder}/{page}" for page in pages.split()]
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {folder.title()}", *entries, "```\n"])


def add_search_phrases(app, name, source):
    for phrase in PHRASES.get(name, ()):
        source[0] = f"```{{index}} ! {phrase}\n```\n\n" + source[0]


def always_outdated(app, env, added, changed, removed):
    """Name the pages that a second build must read again: Sphinx forgets their phrases, or the code fills them."""
    return [*PHRASES, "reference/options"]


def include_scripts(app, name, source):
    """Show the code of an example below a paragraph that only links to it."""
    script = r"(?m)^\[\w+\.py\]\((\.\./examples/\w+\.py)\)$"
    source[0] = re.sub(script, r"\g<0>\n```{literalinclude} \1\n:language: python\n```", source[0])


def keep_numbers_whole(app, tree, name):
    """Keep a browser from breaking the line after the minus of 3e-3."""
    for text in [text for text in tree.findall(nodes.Text) if isinstance(text.parent, nodes.paragraph)]:
        pieces = [nodes.Text(piece) for piece in EXPONENT.split(text)]
        pieces[1::2] = [nodes.inline("", "", number, classes=["number"]) for number in pieces[1::2]]
        text.parent.replace(text, pieces)


def list_public_names(app, name, source):
    if name == "reference/docstrings":
        public = {key: getattr(diagramkit, key) for key in sorted(diagramkit.__all__)}
        for title, kind, chosen in ("Functions", "function", inspect.isfunction), ("Classes", "class", inspect.isclass):
            entries = [f".. auto{kind}:: diagramkit.{key}\n" for key, item in public.items() if chosen(item)]
            source[0] += "\n".join(["", title, "-" * len(title), "", *entries])


def list_options(app, name, source):
    """Fill the page of options from the command line's own help."""
    if name != "reference/options":
        return
    for title, command in get_command(application()).commands.items():
        lines = ["", title, "-" * len(title), "", as_plain_text(command.help), ""]
        for option in command.params:
            if option.help and not option.hidden:
                spellings = ", ".join(f"``{spelling}``" for spelling in [*option.opts, *option.secondary_opts])
                lines += [f"{spellings} {as_plain_text(option.metavar or '')}", f"   {as_plain_text(option.help)}", ""]
        source[0] += "\n".join(lines)


def as_plain_text(text):
    """Return the text on one line, with no markup but its backticks."""
    return re.sub(r"[*|_\\]", r"\\\g<0>", " ".join(text.split()))


def escape_bars(app, what, name, item, options, lines):
    """In a docstring |x| is a modulus, and not a substitution."""
    lines[:] = [line if ">>>" in line else re.sub(r"\|(\w+)\|", r"\\|\1\\|", line) for line in lines]


def typeset(writer, node):
    """Write a formula as MathML, which browsers draw without a script."""
    latex = node.astext().replace("{aligned}", "{align*}")
    block = isinstance(node, nodes.math_block)
    mathml = convert(latex, display="block" if block else "inline")
    mathml = SIGN.sub(r'\1<mo form="prefix">', mathml).replace("<mo>&#x0002F;", '<mo lspace="0" rspace="0">&#x0002F;')
    if unknown := re.search(r"\\[a-zA-Z]+", mathml):
        raise ValueError(f"{node.source}: {unknown[0]} cannot be typeset in {latex}")
    writer.body.append(f'<div class="equation">{mathml}</div>' if block else mathml)
    raise nodes.SkipNode


def setup(app):
    for step in add_navigation, add_search_phrases, include_scripts, list_public_names, list_options:
        app.connect("source-read", step)
    app.connect("env-get-outdated", always_outdated)
    app.connect("doctree-resolved", keep_numbers_whole)
    app.connect("autodoc-process-docstring", escape_bars)
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
