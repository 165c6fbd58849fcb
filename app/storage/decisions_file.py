"""decisions.json: the state of every switchable arc."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats.files.settings_file import SettingsFile, read_json, write_json
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.codegen.formats.limits import SETTINGS_BYTES
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.decisions import Decisions, Setting, State
from gasnlp.codegen.records.network import Arc, CompressorStation, Network
from gasnlp.codegen.records.rules import complete_decisions
from gasnlp.solving.planning.plan import one_of

DecisionsLike = str | PathLike[str] | Mapping[str, Any]
"""A file, a result's folder, or by arc a state or what the file would hold."""


def write_decisions(decisions: Decisions, path: Path) -> None:
    states = {
        arc: {"state": setting.state, "configuration": setting.configuration}
        for arc, setting in decisions.items()
    }
    write_json(path, {"states": states})


def load_decisions(path: Path) -> Decisions:
    """As they stand in the file."""
    return _settings_in(read_json(path))


def read_decisions(given: DecisionsLike, network: Network, selection: Selection) -> Decisions:
    """Checked against a network, and completed with the directions that its rules demand."""
    if isinstance(given, Mapping):
        states = given["states"] if isinstance(given.get("states"), dict) else given
        return checked(_settings(states), network, selection)
    file = read_json(decisions_path(given), SETTINGS_BYTES)
    return checked(_settings_in(file), network, selection, file)


def decisions_path(given: str | PathLike[str]) -> Path:
    recover(Path(given))
    return Path(given, "decisions.json") if Path(given).is_dir() else Path(given)


def checked(
    given: Decisions, network: Network, selection: Selection, file: SettingsFile | None = None
) -> Decisions:
    given = {**{arc: Setting(state) for arc, state in network.fixed.items()}, **given}
    switchable = {arc.id: arc for arc in network.switchable}
    problems = [_problem(arc, "has no state", file) for arc in switchable if arc not in given]
    decisions = {}
    for name, setting in given.items():
        try:
            decisions[name] = _fitted(setting, _find(name, switchable), selection)
        except InputError as error:
            problems.append(_problem(name, str(error), file))
    if problems:
        raise InputError(problems)
    ordered = {arc: decisions[arc] for arc in switchable}
    return complete_decisions(network, ordered, str(file.path) if file else None)


def _find(name: str, switchable: dict[str, Arc]) -> Arc:
    if name not in switchable:
        hint = did_you_mean(name, switchable)
        raise InputError(f"is no valve, control valve or station of the network{hint}")
    return switchable[name]


def _fitted(setting: Setting, arc: Arc, selection: Selection) -> Setting:
    if setting.state not in arc.states:
        raise InputError(f"cannot be {setting.state}, only {' or '.join(arc.states)}")
    machinery = arc.machinery if isinstance(arc, CompressorStation) else None
    if setting.state is not State.ACTIVE or not machinery:
        return Setting(setting.state)
    if "machinery" not in selection.needs(arc):
        return Setting(setting.state)
    names = list(machinery.configurations)
    name = setting.configuration or (names[0] if len(names) == 1 else None)
    if name not in names:
        raise InputError(f"is active, and needs one of the configurations {', '.join(names)}")
    return Setting(setting.state, name)


def _settings_in(file: SettingsFile) -> Decisions:
    states = file.content.get("states")
    if not isinstance(states, dict):
        raise InputError(file.problem("needs an object 'states', with an entry per arc", "states"))
    return _settings(states, file)


def _settings(states: Mapping[str, Any], file: SettingsFile | None = None) -> Decisions:
    settings, problems = {}, []
    for arc, entry in states.items():
        try:
            settings[arc] = _setting(entry, is_file=file is not None)
        except InputError as error:
            problems.append(_problem(arc, str(error), file))
    if problems:
        raise InputError(problems)
    return settings


def _setting(entry: Any, is_file: bool) -> Setting:
    match entry:
        case {"state": str(state)} if isinstance(entry.get("configuration"), str | None):
            return Setting(one_of(state, State, "state"), entry.get("configuration") or None)
        case Setting():
            return entry
        case str(state) if not is_file:
            return Setting(one_of(state, State, "state"))
    raise InputError('must look like {"state": "active", "configuration": "config_1"}')


def _problem(arc: str, cause: str, file: SettingsFile | None) -> Problem:
    if file is None:
        return Problem(cause, "decisions", element=arc)
    return Problem(cause, str(file.path), file.line_of(arc), arc)
