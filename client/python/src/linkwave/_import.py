"""Sends files to the server, which makes a scenario of them."""

import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from linkwave import _tables, v1
from linkwave._connection import Connection
from linkwave._errors import cut_short
from linkwave._folders import read_folder
from linkwave._keywords import respell, rewording_errors
from linkwave._messages import as_id, build
from linkwave._scenario import Scenario

_TABLE_PLACE = re.compile(r"\b(link|node|demand)\.csv(?:(?::|,? line )([0-9]+))?")
_OF_FILES = re.compile(r"\bfiles\[[0-9]+\]:? ?|(?<=trips) in the files")
_DEMAND_TOPICS = ("generated_demand", "demand_profile", "overload")


def import_folder(
    connection: Connection, folder: Path, keywords: Mapping[str, Any]
) -> tuple[Scenario, v1.ImportAccount]:
    options = build(v1.ImportOptions, keywords, "")
    scenario, account = _import(connection, read_folder(folder, options), options, _as_keywords)
    _warn(account, lambda note: False)
    return scenario, account


def import_tables(
    connection: Connection,
    tables: _tables.Tables,
    demand: Any,
    zones: _tables.Zones | None,
    keywords: Mapping[str, Any],
) -> tuple[Scenario, v1.ImportAccount]:
    options = build(v1.ImportOptions, {**tables.options, **keywords}, "")
    files = _tables.to_files(tables, demand, zones)
    scenario, account = _import(connection, files, options, lambda text: _name_rows(_as_keywords(text), tables))
    account.notes.extend(tables.notes)
    if tables.in_degrees:
        scenario.network.coordinates = v1.Coordinates.COORDINATES_DEGREES
    for link in scenario.network.links:
        link.jam_density_vpm = tables.jam_densities.get(link.source_id or link.id, link.jam_density_vpm)
    if len(tables.jam_densities) == len(tables.links):
        _drop_notes(scenario, account, ("default_jam_density", "lanes_from_capacity"))
    if demand is None and not options.generate_pairs:  # A folder would get random trips.
        scenario.demand.ClearField("trips")
        account.pair_count, account.demand_veh = 0, 0
        _drop_notes(scenario, account, _DEMAND_TOPICS)
    _warn(account, lambda note: note.volume_veh > 0 and note.topic != "intrazonal_trips")
    return scenario, account


def _import(
    connection: Connection, files: list[v1.ImportFile], options: v1.ImportOptions, reword: Callable[[str], str]
) -> tuple[Scenario, v1.ImportAccount]:
    request = v1.ImportRequest(files=files, options=options).SerializeToString()

    def attempt() -> tuple[Scenario, v1.ImportAccount]:
        scenario, account = Scenario(), None
        for response in map(v1.ImportResponse.FromString, connection.stream("ImportService/Import", request)):
            if response.HasField("account"):
                account = response.account
            scenario.message.MergeFrom(response.scenario)
        if account is None:
            raise cut_short()
        return scenario, account

    with connection.progress("Importing"), rewording_errors(reword):
        scenario, account = connection.retry(attempt)
    for note in account.notes:
        note.text = reword(note.text)
    for unit in account.units:
        unit.reason = reword(unit.reason)
    scenario.message.notes[:] = list(map(reword, scenario.message.notes))
    return scenario, account


def _warn(account: v1.ImportAccount, also: Callable[[v1.ImportNote], bool]) -> None:
    for note in account.notes:
        if note.kind == v1.NoteKind.NOTE_KIND_WARNING or also(note):
            warnings.warn(note.text, stacklevel=4)


def _drop_notes(scenario: Scenario, account: v1.ImportAccount, topics: tuple[str, ...]) -> None:
    for i, note in reversed(list(enumerate(account.notes))):
        if note.topic in topics:
            gist = note.text[1:].partition(" (")[0]  # The scenario's copy has a capital, and names no row.
            scenario.message.notes[:] = [text for text in scenario.message.notes if gist not in text]
            del account.notes[i]


def _as_keywords(text: str) -> str:
    return respell(text, v1.ImportOptions)


def _name_rows(text: str, tables: _tables.Tables) -> str:
    """Names the user's rows in place of the lines of files that they never saw."""

    def name(place: re.Match[str]) -> str:
        kind, row = place[1], int(place[2] or 0) - 2
        rows: list[Any] = {"link": tables.links, "node": tables.nodes, "demand": tables.pairs}[kind]  # type: ignore[assignment]
        if not 0 <= row < len(rows):
            return "the demand" if kind == "demand" else f"the {kind}s"
        if kind == "demand":
            return "the trips from {!r} to {!r}".format(*rows[row])
        return f"{kind} {as_id(rows[row].get(f'{kind}_id', ''))!r}"

    return _TABLE_PLACE.sub(name, _OF_FILES.sub("", text))
