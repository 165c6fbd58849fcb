"""Fixing an arc's state, or taking a machine out, and what that does to the rules."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from gasnlp.codegen.formats.changes.draft import Draft, Machine, Target
from gasnlp.codegen.formats.changes.request import Fix, Place
from gasnlp.codegen.formats.changes.supply import rebalance
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, State, fixing
from gasnlp.codegen.records.machines import Machinery
from gasnlp.codegen.records.network import REVERSE, Arc, CompressorStation, Facility, Node, Valve

FAILED = "failed"
"""The state of an outage: closed, though a station keeps its bypass."""


def fix_states(draft: Draft, fixes: Iterable[Fix]) -> None:
    """Each fix becomes a rule. The other rules hold as far as they allow for it.

    A failure overrules a state that is fixed for its arc, and that it does not allow.
    """
    fixed: dict[str, tuple[Demand, Place]] = {}
    closed, failed = [], []
    for fix in sorted(_with_reverses(draft, fixes), key=_is_failure):
        with draft.about(fix.element, fix.place).checking():
            target = draft.find(fix.element)[-1]
            demand = _demand(draft, target, fix)
            if isinstance(target, Node):
                closed.append(target.id)
            elif _is_failure(fix):
                failed.append(target.id if isinstance(target, Arc) else target.station.id)
                if demand:
                    rules = (*draft.rules, *(fixing(each) for each, _ in fixed.values()))
                    fixed[demand.arc] = _within(demand, rules), fix.place
            elif demand and fixed.setdefault(demand.arc, (demand, fix.place))[0] != demand:
                raise ValueError("is fixed in two ways")

    def contradicts(demand: Demand) -> bool:
        if demand.arc not in fixed:
            return False
        wanted = fixed[demand.arc][0]
        configurations = {demand.configuration, wanted.configuration} - {None}
        return not demand.states & wanted.states or len(configurations) > 1

    own = [fixing(demand, *place) for demand, place in fixed.values()]
    earlier = {group.id for group in own}
    draft.rules = tuple(group for group in draft.rules if group.id not in earlier)
    for _, place in list(fixed.values())[:1]:
        _overrule(draft, contradicts, place)
    draft.rules += tuple(own)
    rebalance(draft, closed, failed)


def _with_reverses(draft: Draft, fixes: Iterable[Fix]) -> Iterator[Fix]:
    """What stops a station, or one of its machines, stops it in both directions."""
    stations = [a.id for a in draft.arcs.values() if isinstance(a, CompressorStation)]
    for fix in fixes:
        yield fix
        for name in stations if fix.state.lower() in (FAILED, State.CLOSED) else ():
            reverse = name + REVERSE
            is_own = f"{fix.element}.".startswith(f"{name}.") and not fix.element.startswith(
                reverse
            )
            if is_own and reverse in stations:
                yield fix._replace(element=fix.element.replace(name, reverse, 1))


def _is_failure(fix: Fix) -> bool:
    return fix.state.lower() == FAILED


def _within(demand: Demand, rules: Iterable[DecisionGroup]) -> Demand:
    """A failure opens no bypass that was fixed shut."""
    last = {group.id: group for group in rules}.get(fixing(demand).id)
    allowed = last.alternatives[0].demands if last else ()
    states = demand.states.intersection(*(earlier.states for earlier in allowed))
    return replace(demand, states=states or demand.states)


def _demand(draft: Draft, target: Target, fix: Fix) -> Demand | None:
    """None if no rule is needed. Raises a ValueError."""
    word, _, configuration = (part.strip() for part in fix.state.partition(":"))
    if _is_failure(fix):
        if isinstance(target, CompressorStation):
            return Demand(target.id, frozenset(target.states) - {State.ACTIVE})
        word = State.CLOSED
    if word.lower() not in tuple(State):
        cause = f"the state must be open, closed, bypass, active or {FAILED}"
        raise ValueError(f"{cause}, not {word[:40]!r}")
    state = State(word.lower())
    if isinstance(target, Arc):
        return _of_arc(draft, target, state, configuration, fix.place)
    if state is not State.CLOSED:
        raise ValueError("an entry, an exit or a machine can only be closed, which takes it out")
    if isinstance(target, Machine):
        take_out(draft, target, fix.place)
    elif target.kind == "innode":
        raise ValueError("a junction cannot be closed: close its arcs")
    return None


def _of_arc(
    draft: Draft, arc: Arc, state: State, configuration: str, place: Place
) -> Demand | None:
    """A passive arc that is closed becomes a valve."""
    if not arc.states:
        if state not in (State.OPEN, State.CLOSED):
            raise ValueError(f"a {arc.kind} can only be open or closed")
        if state is State.OPEN:
            return None
        kept = ("id", "inlet", "outlet", "labels", "construction_cost", "choice")
        quotes = {key: quote for key, quote in arc.written.items() if key in kept}
        arc = draft.arcs[arc.id] = Valve(**{key: getattr(arc, key) for key in kept}, written=quotes)
        draft.conditions.pop(arc.id, None)
    if isinstance(arc, Facility) and state is State.BYPASS and not arc.has_bypass:
        draft.about(arc.id, place).warn("has no bypass in the network, and was given one")
        arc = draft.arcs[arc.id] = replace(arc, has_bypass=True)
    if state is not State.OPEN and state not in arc.states:
        raise ValueError(f"a {arc.kind} can only be {' or '.join(arc.states)}")
    machinery = arc.machinery if isinstance(arc, CompressorStation) else None
    known = machinery.configurations if machinery and state is State.ACTIVE else {}
    if configuration and configuration not in known:
        raise ValueError(f"has no such configuration: {', '.join(known) or 'it takes none here'}")
    states = set(arc.states) - {State.CLOSED} if state is State.OPEN else {state}
    return Demand(arc.id, frozenset(states), configuration=configuration or None)


def take_out(draft: Draft, machine: Machine, place: Place) -> None:
    """The station keeps the configurations that do without this compressor or drive."""
    station, unit = machine
    assert station.machinery
    left = tuple(c for c in station.machinery.compressors if unit not in (c, c.drive))
    configurations = {
        name: configuration
        for name, configuration in station.machinery.configurations.items()
        if all(each in left for stage in configuration.stages for each in stage)
    }
    if configurations:
        draft.arcs[station.id] = replace(station, machinery=Machinery(left, configurations))
        forbid(draft, station.id, State.ACTIVE, place, except_in=(None, *configurations))
        return
    forbid(draft, station.id, State.ACTIVE, place)
    idle = Demand(station.id, frozenset(station.states) - {State.ACTIVE})
    group = replace(fixing(idle, *place), id=f"without {station.id}.{unit.id}")
    draft.rules = (*(each for each in draft.rules if each.id != group.id), group)


def forbid(
    draft: Draft, arc: str, state: State, place: Place, except_in: Iterable[str | None] = ()
) -> None:
    """Strikes a state that an arc has lost from the rules, but for some configurations."""

    def narrowed(demand: Demand) -> Demand:
        if demand.arc != arc or demand.configuration in except_in:
            return demand
        return replace(demand, states=demand.states - {state}, configuration=None)

    draft.revise_rules(lambda demands: map(narrowed, demands))
    _overrule(draft, lambda demand: not demand.states, place)
    draft.revise_rules(lambda demands: demands if all(d.states for d in demands) else None)


def _overrule(draft: Draft, contradicts: Callable[[Demand], bool], place: Place) -> None:
    """Where every decision of a group is ruled out, the closest ones drop what is in the way."""

    def yielding(group: DecisionGroup) -> DecisionGroup:
        clashes = [list(filter(contradicts, option.demands)) for option in group.alternatives]
        if not (fewest := min(map(len, clashes))):
            return group
        pairs = zip(group.alternatives, clashes, strict=True)
        closest = [(option, clash) for option, clash in pairs if len(clash) == fewest]
        arcs = ", ".join(sorted({demand.arc for _, clash in closest for demand in clash}))
        cause = f"no decision of the group {group.id} allows this, so it no longer rules {arcs}"
        draft.about(None, place).warn(cause)
        return replace(
            group, alternatives=tuple(_without(option, clash) for option, clash in closest)
        )

    draft.rules = tuple(map(yielding, draft.rules))


def _without(option: Alternative, demands: list[Demand]) -> Alternative:
    return replace(option, demands=tuple(d for d in option.demands if d not in demands))
