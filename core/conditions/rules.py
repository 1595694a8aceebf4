"""Rules: a user's own linear constraints on every cover."""

from typing import Any

import numpy as np

from wsnlife.core.conditions.condition import Condition
from wsnlife.core.entries import Entries
from wsnlife.core.errors import InputError, SolverError, VerificationError
from wsnlife.core.in_range import Floats
from wsnlife.core.network import Network, lowest_level
from wsnlife.core.parts import TOLERANCE, Rule

_MOST_SECONDS = 60.0
"""For the program that checks one cover against a rule with variables of its own."""


def _validate(instance: Network) -> dict[str, Any]:
    rules = tuple(instance.rules)
    if not all(isinstance(rule, Rule) for rule in rules):
        raise InputError("give rules to solve() or to with_conditions(), which call them")
    if any(rule.lowest_level != lowest_level(instance) for rule in rules):
        raise InputError("a new relay power changes what the rules see: give the rules again")
    if instance.outline is not None and any(rule.watched for rule in rules):
        raise InputError("a rule on `watched` would not be exact for an area: use --targets grid:…")
    needs_nobody = rules and not instance.targets and instance.barrier is None
    if needs_nobody and all(_breach(rule, {}, set()) is None for rule in rules):
        raise InputError(
            "there are no targets, and the rules allow the empty cover, which would last for ever"
        )
    return {"rules": rules}


def _verify(entries: Entries) -> None:
    instance = entries.instance
    asks_for_watched = any(rule.watched for rule in instance.rules)
    checked = set()
    for at, slot in enumerate(entries.schedule):
        if (cover := frozenset(slot.active.items())) in checked:
            continue
        checked.add(cover)
        watched = _watched_in(entries, at) if asks_for_watched else set()
        for rule in instance.rules:
            if (breach := _breach(rule, slot.active, watched)) is not None:
                raise VerificationError(f"slot {at + 1}: the rule {rule.name} is broken{breach}")


def _watched_in(entries: Entries, slot: int) -> set[str]:
    counts = entries.watches[entries.settings[entries.slots == slot]].sum(axis=0)
    pairs = zip(entries.instance.targets, counts.tolist(), strict=True)
    return {target.id for target, count in pairs if count >= target.demand}


def _breach(rule: Rule, active: Any, watched: set[str]) -> str | None:
    """Words on how the cover breaks the rule, or None if it does not."""
    levels = [active.get(name) == level for name, level in rule.levels]
    is_watched = [name in watched for name in rule.watched]
    values = np.array(levels + is_watched + [0] * len(rule.own), dtype=np.float64)
    activity = rule.matrix @ values
    allowed = TOLERANCE + 1e-14 * np.abs(activity)
    is_broken = (activity < rule.lower - allowed) | (activity > rule.upper + allowed)
    if not is_broken.any() and not rule.own:
        return None
    # A row on the levels alone is settled. The other variables can still be chosen.
    is_settled = np.diff(rule.matrix[:, len(levels) :].indptr) == 0
    for row in np.flatnonzero(is_broken & is_settled)[:1]:
        columns = rule.matrix[[row]].indices
        names = [rule.levels[column][0] for column in columns if values[column]]
        awake = f", with {', '.join(names)} awake" if 0 < len(names) <= 6 else ""
        return f"{awake} ({rule.places[row]})"
    return None if _can_be_met(rule, values) else ""


def _can_be_met(rule: Rule, values: Floats) -> bool:
    """Whether some values of the rule's own variables do, with `watched` at most as given."""
    from wsnlife.core.quiet_highs import load, quiet_highs

    fixed, given = len(rule.levels), len(values) - len(rule.own)
    lower, upper, is_integer = values.copy(), values.copy(), np.ones(len(values), np.bool_)
    lower[fixed:given] = 0
    lower[given:], upper[given:], is_integer[given:] = np.reshape(rule.own, (-1, 3)).T
    solver = quiet_highs()
    solver.setOptionValue("time_limit", _MOST_SECONDS)
    if load(solver, rule.matrix, 0 * values, (lower, upper, rule.lower, rule.upper), is_integer):
        solver.run()
    ending = solver.modelStatusToString(solver.getModelStatus()).lower()
    if ending != "optimal" and "infeasible" not in ending:
        raise SolverError(
            f"the rule {rule.name} could not be checked: the solver, which has "
            f"{_MOST_SECONDS:g} s to choose its variables for a cover, ended with: {ending}"
        )
    return bool(ending == "optimal")


def _describe(instance: Network) -> str:
    return ", ".join(f"rule {rule.name}" for rule in instance.rules)


CONDITION = Condition(
    words="a rule",
    holds=lambda instance: bool(instance.rules),
    describe=_describe,
    validate=_validate,
    verify=_verify,
)
