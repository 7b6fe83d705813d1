"""What the reports share. A page loads nothing else, and users' words stay text in it."""

import base64
import io
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import ParamSpec

import jinja2
import matplotlib as mpl
from matplotlib.figure import Figure

P = ParamSpec("P")

FAINT = "#9aa5b1"
_STYLE = {
    "axes.edgecolor": FAINT,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "legend.frameon": False,
    "text.parse_math": False,  # Electrode names are the user's text.
}


def as_url(draw: Callable[P, Figure]) -> Callable[P, str]:
    """The figure comes back as an SVG data URL."""

    @wraps(draw)
    def drawn(*arguments: P.args, **options: P.kwargs) -> str:
        picture = io.BytesIO()
        with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
            draw(*arguments, **options).savefig(picture, format="svg", metadata={"Date": None})
        return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()

    return drawn


def render(template: str, **values: object) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    # A file's name may hold bytes that are no text.
    return pages.get_template(template).render(values).encode(errors="replace").decode()
