"""The time to evaluate one design for one year, beside Microgrids.py."""

from benchmarks.measuring import best_seconds, case_of, microgrids_year_s, random_values

DESIGNS = 4096


def main() -> None:
    case = case_of("farm")
    values = random_values(case, DESIGNS)
    theirs_s = microgrids_year_s()
    ours_s = best_seconds(lambda: case.problem(values)) / DESIGNS
    print(f"Microgrids.py (dispatch, costs): {theirs_s * 1e3:.1f} ms a design-year")
    print(f"Skerry (cyclic dispatch, rainflow, costs), one core: {ours_s * 1e6:.1f} us")
    print(f"Ratio: {theirs_s / ours_s:,.0f}x")


if __name__ == "__main__":
    main()
