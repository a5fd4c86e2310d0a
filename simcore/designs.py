"""The sizes and choices that make a design."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats


class Designs(NamedTuple):
    """A batch of designs, an array for each design key. An absent component has size zero."""

    wind_count: Floats
    wind_turbine: Floats
    """The turbine's number in `Wind.turbines`."""
    wind_hub_height_m: Floats
    wind_size_kw: Floats
    """The rating that the turbine is scaled to; zero for its own."""
    wind_bus_voltage_v: Floats
    pv_capacity_kw: Floats
    pv_tilt_deg: Floats
    pv_azimuth_deg: Floats
    battery_capacity_kwh: Floats
    battery_max_dod: Floats
    battery_c_rate: Floats
    generator_capacity_kw: Floats
    generator_set_point: Floats
    electrolyser_count: Floats
    tank_count: Floats
    fuel_cell_capacity_kw: Floats

    @staticmethod
    def of(size: int, **given: Floats | float) -> "Designs":
        """`size` designs. Keys left out are zero, but the battery's limits do not bind."""
        values = {"battery_max_dod": 1.0, "battery_c_rate": 1e9, **given}
        designs = Designs(*np.zeros((len(Designs._fields), size)))
        for name, value in values.items():
            getattr(designs, name)[:] = value
        return designs
