"""What one design's price rests on: each input moved down and up, with the sizes held."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from simcore.project.outcome import Outcome
from simcore.project.system import Baseline
from simcore.project.years import live
from skerry.assembly.case import Case, baseline_case
from skerry.parts.catalogue import ITEMS, METRICS
from skerry.results.proposal import Swing

_SHOWN = ("npc", "lcoe", "lpsp", "savings", "payback_years")
_SHARE, _POINTS = 0.2, 0.02

Move = Callable[[Outcome, float], Outcome]


def swings(case: Case, outcome: Outcome) -> tuple[Swing, ...]:
    """The baseline is moved with it. The input that moves the cost of energy most comes first."""
    baseline = None
    if case.campaign.baseline:
        other = baseline_case(case)
        baseline = other.outcome(other.only_design)

    def figures(move: Move, by: float) -> dict[str, float]:
        own = outcome
        if baseline:
            moved = move(baseline, by)
            own = _on(outcome, baseline=Baseline(moved.cash, float(moved.npc[0])))
        own = move(own, by)
        names = (name for name in _SHOWN if name in case.problem.metrics)
        return {name: float(METRICS[name].compute(own)[0]) for name in names}  # type: ignore[index]

    found = [
        Swing(
            label,
            f"{100 * by:g} points" if move is _discounted else f"{by:.0%}",
            figures(move, -by),
            figures(move, by),
        )
        for label, move, by in _moves(outcome, baseline or outcome)
    ]
    return tuple(sorted(found, key=lambda s: -abs(s.higher["lcoe"] - s.lower["lcoe"])))


def _moves(outcome: Outcome, baseline: Outcome) -> Iterator[tuple[str, Move, float]]:
    yield "Load", _loaded, _SHARE
    yield "Discount rate", _discounted, _POINTS
    for table, item in ITEMS.items():
        own, other = (
            [spent for name, spent in each.outlays.items() if _table_of(name) == table]
            for each in (outcome, baseline)
        )
        if any(spent.capital.any() or spent.replacement.any() for spent in own + other):
            yield f"{item.label} price", partial(_priced, table, ("capital", "replacement")), _SHARE
        if any(spent.fuel_per_year.any() for spent in own + other):
            yield f"{item.fuel} price", partial(_priced, table, ("fuel_per_year",)), _SHARE
        offers = (o for o in outcome.built.offers if o.part and _table_of(o.part.name) == table)
        if any(offer.units.any() for offer in offers):
            yield f"{item.label} yield", partial(_yielding, table), item.yield_doubt
    if "fixed" in outcome.outlays:
        yield "Fixed costs", partial(_priced, "fixed", ("capital", "operation_per_year")), _SHARE
    if "unmet_energy" in outcome.outlays:
        priced = partial(_priced, "unmet_energy", ("operation_per_year",))
        yield "Price of unmet energy", priced, _SHARE


def _table_of(name: str) -> str:
    return next((table for table in ITEMS if f"{name}_".startswith(f"{table}_")), name)


def _on(outcome: Outcome, **changes: object) -> Outcome:
    """The same years of operation, on a changed system."""
    system = replace(outcome.system, **changes)  # type: ignore[arg-type]
    return replace(outcome, built=replace(outcome.built, system=system))


def _loaded(outcome: Outcome, by: float) -> Outcome:
    built = _on(outcome, load_kw=outcome.system.load_kw * (1 + by)).built
    return Outcome(built, live(built))


def _yielding(table: str, outcome: Outcome, by: float) -> Outcome:
    offers = tuple(
        o._replace(per_unit_kw=o.per_unit_kw * (1 + by), per_unit_kwh=o.per_unit_kwh * (1 + by))
        if o.part and _table_of(o.part.name) == table
        else o
        for o in outcome.built.offers
    )
    built = replace(outcome.built, offers=offers)
    return Outcome(built, live(built))


def _discounted(outcome: Outcome, by: float) -> Outcome:
    finance = outcome.system.finance
    return _on(outcome, finance=replace(finance, discount_rate=finance.discount_rate + by))


def _priced(table: str, kinds: tuple[str, ...], outcome: Outcome, by: float) -> Outcome:
    return outcome.with_outlays(
        {
            name: spent._replace(**{kind: getattr(spent, kind) * (1 + by) for kind in kinds})
            if _table_of(name) == table
            else spent
            for name, spent in outcome.outlays.items()
        }
    )
