"""What the studies' pages and figures have in common."""

from rich.console import Group, RenderableType
from rich.constrain import Constrain
from rich.padding import Padding
from rich.text import Text

from p300_tools.studies.spread import WIDTH
from p300_tools.studies.study import Findings, Request


def report(
    request: Request, title: str, lines: str, figures: dict[str, object], *tables: RenderableType
) -> Findings:
    """`lines` say who took part and how it went."""
    about: dict[str, object] = {
        "study": request.name,
        "preset": request.preset,
        "seed": request.seed,
        "simulated": True,
        "rider": "recorded" if request.test else "synthetic",
        "runs": request.runs,
    }
    given = f"Runs: {request.runs}. Seed: {request.seed}. Preset: {request.preset}."
    heading = Text.assemble((f"{title}\n", "bold"), f"{given}\n{lines}")
    page = Group(*(Padding(part, (0, 0, 1, 0)) for part in (heading, *tables)))
    return Findings(about | figures, Constrain(page, WIDTH))
