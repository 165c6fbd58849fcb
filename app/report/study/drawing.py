"""What a study's figures share: their style, and their form as SVG."""

import io
import warnings
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

_WIDE, _NARROW = 11.5, 3.9
"""Inches."""
_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9.5,
    "grid.color": "#e6eaee",
    "legend.frameon": False,
    "svg.hashsalt": "gasnlp",
    "text.parse_math": False,  # users name days, sequences and stages
    "text.usetex": False,
}


@dataclass(frozen=True)
class Drawing:
    name: str
    """Fit for a file."""
    caption: str
    svg: bytes
    narrow_svg: bytes
    """For a phone."""
    sequence: str | None = None

    @property
    def file(self) -> str:
        return f"figures/{self.name}.svg"

    @property
    def addresses(self) -> list[str]:
        """Of both forms, for a page that needs no other file."""
        forms = self.svg, self.narrow_svg
        return [f"data:image/svg+xml;base64,{b64encode(form).decode()}" for form in forms]


def drawing(
    name: str, caption: str, draw: Callable[[Figure], None], sequence: str | None = None
) -> Drawing:
    """`draw` fills a figure of a given width, and sets its height."""
    return Drawing(name, caption, _svg(draw, _WIDE), _svg(draw, _NARROW), sequence)


def is_narrow(figure: Figure) -> bool:
    return figure.get_figwidth() <= _NARROW


def _svg(draw: Callable[[Figure], None], width: float) -> bytes:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, file = Figure(figsize=(width, 1), layout="constrained"), io.BytesIO()
        draw(figure)
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return file.getvalue()
