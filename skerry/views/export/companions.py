"""The pictures and the CSV file that are stored with a result's Parquet files."""

from pathlib import Path

from skerry.results.profile import Profile
from skerry.results.result import Result
from skerry.results.search import SearchResult
from skerry.results.simulation import DesignsResult, Simulation
from skerry.results.study import Study
from skerry.views.export.csv_files import write_csv


def write_companions(result: Result, folder: Path) -> None:
    if isinstance(result, Simulation | DesignsResult):
        return
    from skerry.views.plots import by_name, front, style  # A simulation starts without matplotlib.

    if isinstance(result, SearchResult):  # Its other figures would take time to work out.
        return style.save(front.front_figure(result), folder / "front.png")
    if isinstance(result, Profile):
        write_csv(result.steps, folder / "profile.csv")
    for name, draw in by_name.drawings(result).items():
        if name == "front" or not isinstance(result, Study):
            style.save(draw(), folder / f"{name}.png")
