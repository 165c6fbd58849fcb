"""The answer of `capacity` in a few words."""

from collections.abc import Sequence

from gasnlp.results.result import Capacity, NodeShare

_NAMED = 3


def headline(found: Capacity) -> str:
    """Such as `12 MW more at city`."""
    if found.value is None:
        return "No capacity found"
    if not found.unit:
        return f"{found.text(found.value)} times the nomination"
    where = _some([share.node for share in found.at], " and ")
    return f"{_more(found, found.value)} at {where}"


def bound_text(found: Capacity) -> str:
    if found.bound is None:
        return "none, so more may fit"
    if not found.unit:
        return f"at most {found.text(found.bound)} times"
    return f"{'at least' if found.bound < 0 else 'at most'} {_more(found, found.bound)}"


def shares_text(found: Capacity, shares: Sequence[NodeShare]) -> str:
    """The largest by name, each with its amount if there are several."""
    moving = [share for share in shares if share.extra] or shares
    if len(moving) == 1:
        return moving[0].node
    return _some([f"{share.node}: {_more(found, share.extra)}" for share in moving], "\n")


def _more(found: Capacity, extra: float) -> str:
    return f"{found.text(abs(extra))} {'less' if extra < 0 else 'more'}"


def _some(texts: Sequence[str], between: str) -> str:
    others = [f"{len(texts) - _NAMED} others"] if len(texts) > _NAMED + 1 else texts[_NAMED:]
    return between.join([*texts[:_NAMED], *others])
