"""HTML for notebooks. Every value is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

from linkwave import v1

_MOST_NOTES = 20


def card(title: str, rows: Iterable[Sequence[str]], notes: Sequence[str] = (), header: Sequence[str] = ()) -> str:
    """Returns a titled table, whose rows begin with their label, and a list of notes."""
    lines = [_row(header, "th")] if header else []
    lines += [_row(row, "td") for row in rows]
    if len(notes) > _MOST_NOTES:
        notes = [*notes[:_MOST_NOTES], f"and {len(notes) - _MOST_NOTES} more"]
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return f"<div><b>{escape(title)}</b><table>{''.join(lines)}</table><small><ul>{items}</ul></small></div>"


def inline_page(page: str) -> str:
    """Shows a whole page, whose scripts cannot reach the notebook."""
    style = "width:100%;height:900px;border:0"
    return (
        f'<div><iframe title="Report" sandbox="allow-scripts" style="{style}" srcdoc="{escape(page)}"></iframe></div>'
    )


def figures(summary: v1.Summary) -> dict[str, float]:
    """Returns a loading's main figures, in the units that people quote."""
    vehicles = summary.initial_veh + summary.departed_veh
    return {
        "Vehicles": vehicles,
        "Arrived": summary.arrived_veh,
        "Travel time, veh h": summary.total_travel_time_veh_s / 3600,
        "Delay, veh h": summary.total_delay_veh_s / 3600,
        "Mean trip, min": summary.total_travel_time_veh_s / 60 / vehicles if vehicles else 0,
    }


def cautions(summary: v1.Summary) -> list[str]:
    """Says what makes the figures mislead."""
    if summary.gridlocked:
        return [f"Gridlock at {summary.gridlock.time_s:,.0f} s traps {summary.gridlock.trapped_veh:,.0f} vehicles."]
    left = summary.waiting_veh + summary.en_route_veh
    return [f"{left:,.0f} vehicles have not arrived, so times are only up to now."] if left >= 0.5 else []


def number(value: float, sign: str = "") -> str:
    return f"{round(value, 2) + 0.0:{sign},.{0 if abs(value) >= 1000 else 2}f}"


def _row(cells: Sequence[str], tag: str) -> str:
    label, *values = map(escape, cells)
    return f'<tr><th style="text-align:left">{label}</th>{"".join(f"<{tag}>{value}</{tag}>" for value in values)}</tr>'
