"""Makes a site of pages that are written to be read in the repository."""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
OUTSIDE = {
    "index.md": "README.md",
    "CHANGELOG.md": "CHANGELOG.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
}


def on_files(files, config):
    for page, source in OUTSIDE.items():
        text = (ROOT / source).read_text(encoding="utf-8")
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown, **_):
    """All pages lie side by side in the site, and its formulas stand between dollar signs."""
    markdown = re.sub(r"\]\((docs|\.\.)/", "](", markdown)
    markdown = re.sub(r"^```math\n(.*?)\n```", r"$$\n\1\n$$", markdown, flags=re.M | re.S)
    return re.sub(r"\$`(.+?)`\$", r"$\1$", markdown)


def on_page_content(content, **_):
    """Browsers draw MathML themselves, so the formulas need no script and no network."""

    def mathml(found):
        tag, display = found[1], "block" if found[1] == "div" else "inline"
        formula = convert(html.unescape(found[2]), display=display)
        return f'<{tag} class="arithmatex" style="padding-block: 0.4em">{formula}</{tag}>'

    return re.sub(r'<(div|span) class="arithmatex">\\.(.*?)\\.</\1>', mathml, content, flags=re.S)
