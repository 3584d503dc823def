"""A plan as one web page that needs no other file. The lists are plain HTML; a script draws the map and timetable."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from vrpfn.io import _json
from vrpfn.io import _wording as wording
from vrpfn.io._positions import positions
from vrpfn.io._report import Report, finite, storable

# Dark enough for white numbers. Later routes get hues a golden angle apart.
_COLOURS = ("#0072b2", "#c25400", "#00825f", "#b0477f", "#6a3d9a", "#8c6d31", "#0b7f94", "#b3261e", "#6b7a00")
_MOST_UNFOLDED = 4  # warnings above the routes
_PLAN = re.compile(r'<script type="application/json" id="plan">([^<]*)</script>')


def embedded_plan(text: str) -> str | None:
    """The JSON of the plan that a page shows, if the text is such a page."""
    found = _PLAN.search(text) if text[:100].lower().startswith("<!doctype html") else None
    return found[1] if found else None


def render(report: Report) -> bytes:
    script = _source("map.js") + _source("page.js")
    totals = _text(wording.plan_totals(report))
    lists = [_violations(report), _left_out(report), *(_route(report, at) for at in range(len(report.labels)))]
    page = Template(_source("page.html")).substitute(
        title=_text(report.instance.name or "Plan"),
        totals=totals if report.evaluation.feasible else f'<b class="alarm">NOT FEASIBLE</b> {totals}',
        caption="Positions are estimated from the distances" if report.instance.coordinates is None else "",
        lists="\n".join(lists),
        plan=_data(json.loads(_json.render_solution(report))),
        drawing=_data(_drawing(report)),
        style=_source("page.css"),
        script=script,
        script_hash="sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode()


def _source(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(storable(text))


def _data(value: Any) -> str:
    """JSON in which no text can end the element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _colour(route: int) -> str:
    return _COLOURS[route] if route < len(_COLOURS) else f"hsl({route * 137.5 % 360:.0f} 65% {30 + route % 3 * 5}%)"


def _drawing(report: Report) -> dict[str, Any]:
    instance = report.instance
    routes = [
        {
            "label": label,
            "vehicle": instance.vehicle_types[report.solution.routes[at].vehicle_type].id,
            "colour": _colour(at),
            "timed": finite(report.evaluation.routes[at].finish) is not None,
            "calls": [[*line.call[:3], *map(finite, line.call[3:6])] for line in wording.lines(report, at)],
        }
        for at, label in enumerate(report.labels)
    ]
    return {
        "onGlobe": instance.metric == "haversine" and instance.coordinates is not None,
        "clock": report.clock,
        "points": positions(instance).tolist(),
        "names": [place.id for place in report.places],
        "depots": len(instance.depots),
        "leftOut": [len(instance.depots) + customer for customer in report.left_out],
        "routes": routes,
    }


def _route(report: Report, at: int) -> str:
    kind = report.instance.vehicle_types[report.solution.routes[at].vehicle_type]
    heading = f'<span class="badge">{_text(report.labels[at])}</span> <b>{_text(kind.id)}</b>'
    items = []
    for line in wording.lines(report, at):
        facts = {
            "Arrive": line.arrival if line.arrival != line.start else "",
            "Open": line.hours,
            "Deliver": line.deliver,
            "Collect": line.collect,
            "Aboard": line.aboard,
        }
        said = " · ".join(filter(None, [*(f"{name} {fact}" for name, fact in facts.items() if fact), line.remark]))
        time = line.start if line.end == line.start else f"{line.start}-{line.end}"
        items.append(_item(line.call.activity, line.stop, line.title, time, said, line.notes))
    heading += f"<small>{_text(wording.route_totals(report, at))}</small>"
    return _list(f'class="route" style="--colour:{_colour(at)}"', heading, items)


def _left_out(report: Report) -> str:
    customers = report.instance.customers
    items = [_item("visit", "", customers[at].id, "", why, customers[at].notes) for at, why in report.left_out.items()]
    return _warnings("left-out", "Left out", items)


def _violations(report: Report) -> str:
    items = [f"<li>{_text(str(fault))}</li>" for fault in report.evaluation.violations]
    return _warnings("broken", "Broken rules", items)


def _warnings(name: str, title: str, items: list[str]) -> str:
    attributes = f'id="{name}"' + " open" * (len(items) <= _MOST_UNFOLDED)
    return _list(attributes, f'<b class="alarm">{title}: {len(items):,}</b>', items) if items else ""


def _list(attributes: str, heading: str, items: Iterable[str]) -> str:
    return f"<details {attributes}><summary>{heading}</summary><ol>\n{''.join(items)}</ol></details>"


def _item(activity: str, stop: str, title: str, time: str, said: str, notes: Mapping[str, str]) -> str:
    small = "".join(f"<small>{_text(text)}</small>" for text in (said, *map(": ".join, notes.items())) if text)
    return f'<li class="{activity}"><i>{stop}</i><b>{_text(title)}</b><time>{time}</time>{small}</li>\n'
