# SPDX-License-Identifier: LGPL-2.1-or-later
"""A self-contained HTML page. All text is escaped on its way in."""

import base64
import io
from html import escape
from typing import Any, Optional

import matplotlib
from matplotlib.figure import Figure

Json = dict[str, Any]

matplotlib.rcParams.update({
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "legend.frameon": False,
    "text.parse_math": False,
})

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { margin-bottom: 0 }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d8dde4 }
figure { margin: 1rem 0 }
img { max-width: 100% }
figcaption, .quiet { color: #55606e; margin-top: 0 }
.warning { background: #fff4d6; padding: .5rem 1rem }
.facts { display: flex; flex-wrap: wrap; gap: .75rem }
.facts div { flex: 1 1 11rem; background: #f1f4f8; padding: .75rem 1rem }
.facts b { display: block; font-size: 1.5rem }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .8rem; text-align: right; white-space: nowrap }
tr:nth-child(even) { background: #f1f4f8 }
"""


def number(value: Optional[float], style: str) -> str:
    return "\u2013" if value is None else format(value, style)


class Page:
    def __init__(self, title: str, subtitle: str) -> None:
        self.title = escape(title)
        self.parts = [f"<h1>{self.title}</h1>"]
        self.text(subtitle, "quiet")

    def heading(self, text: str) -> None:
        self.parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str, kind: str = "") -> None:
        self.parts.append(f'<p class="{kind}">{escape(text)}</p>')

    def facts(self, facts: list[tuple[str, str]]) -> None:
        boxes = "".join(f"<div><b>{escape(value)}</b>{escape(label)}</div>"
                        for value, label in facts)
        self.parts.append(f'<div class="facts">{boxes}</div>')

    def table(self, header: list[str], rows: list[list[str]]) -> None:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>"
                                    for cell in cells) + "</tr>\n"

        body = line("th", header) + "".join(line("td", row) for row in rows)
        self.parts.append(f'<div class="table"><table>{body}</table></div>')

    def picture(self, figure: Figure, caption: str) -> None:
        """A figure with too many shapes for a vector format."""
        self._embed(figure, caption, "png", "image/png")

    def chart(self, figure: Figure, caption: str) -> None:
        self._embed(figure, caption, "svg", "image/svg+xml")

    def _embed(self, figure: Figure, caption: str, extension: str,
               media_type: str) -> None:
        image = io.BytesIO()
        figure.savefig(image, format=extension, dpi=150, bbox_inches="tight")
        data = base64.b64encode(image.getvalue()).decode("ascii")
        self.parts.append(
            f'<figure><img alt="{escape(caption)}" '
            f'src="data:{media_type};base64,{data}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>")

    def html(self) -> str:
        return ('<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
                '<meta name="viewport" content="width=device-width">'
                f"<title>{self.title}</title><style>{STYLE}</style></head>\n"
                "<body>\n" + "\n".join(self.parts) + "\n</body></html>\n")
