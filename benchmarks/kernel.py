"""The time to evaluate one design for one year, beside Microgrids.py."""

import microgrids as mg

from benchmarks.measuring import best_seconds, case_of, random_values
from benchmarks.peers import microgrid

DESIGNS = 4096


def main() -> None:
    case = case_of("farm")
    values = random_values(case, DESIGNS)
    grids = [
        microgrid(case.problem.system, dict(zip(case.space.columns, row, strict=True)))
        for row in values[:10].tolist()
    ]
    theirs_s = best_seconds(lambda: [mg.simulate(grid) for grid in grids]) / len(grids)
    ours_s = best_seconds(lambda: case.problem(values)) / DESIGNS
    print(f"Microgrids.py (dispatch, costs): {theirs_s * 1e3:.1f} ms a design-year")
    print(f"Skerry (cyclic dispatch, rainflow, costs), one core: {ours_s * 1e6:.1f} us")
    print(f"Ratio: {theirs_s / ours_s:,.0f}x")


if __name__ == "__main__":
    main()
