"""A batch's report as one page, which runs no script and fetches nothing."""

from collections.abc import Sequence
from html import escape

from mclique_gpu.reports.summary import Summary
from mclique_gpu.support.text import printable

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff }
body { max-width: 1100px; margin: 2em auto; padding: 0 1em }
h1, h2 { overflow-wrap: anywhere }
h2 { margin: 1.6em 0 0.2em }
p { color: #555 }
img { width: 100% }
.wide { overflow-x: auto; width: max-content; min-width: 100%; max-width: calc(100vw - 3em) }
.wide { position: relative; left: 50%; transform: translateX(-50%) }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; padding: 1em 0.6em 0.2em }
th, td { padding: 0.15em 0.6em; text-align: right; white-space: nowrap }
th:nth-child(-n+2), td:nth-child(-n+2) { text-align: left; white-space: normal; overflow-wrap: anywhere }
td:nth-child(-n+2) { min-width: 9em }
tbody { border-top: 1px solid #ccc }
</style>"""


def page(name: str, summary: Summary, parts: Sequence[str]) -> bytes:
    rows = summary.rows
    title, graphs = escape(f"Batch {printable(name)}"), len({row["graph"] for row in rows})
    counts = f"<p>{sum(row['runs'] for row in rows):,} runs on {graphs:,} graph{'s' * (graphs > 1)}.</p>"
    return "\n".join(
        [
            _HEAD,
            f"<title>{title}</title><h1>{title}</h1>",
            counts,
            summary._repr_html_(),
            *parts,
            "</html>\n",
        ]
    ).encode()
