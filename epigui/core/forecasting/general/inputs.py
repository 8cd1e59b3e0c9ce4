"""What the network can be told of one series."""

from dataclasses import dataclass

from epigui.core.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Weeks:
    """Every array has the same weeks, oldest first, with NaN where one is missing."""

    values: Floats  # Counts or rates. A negative value counts as missing.
    leading: Floats | None = None  # Such as cases, for deaths, admissions or beds.
    elsewhere: Floats | None = None  # From `peers.growth_across`: statistic, week.
    season: Floats | None = None  # The fraction of the northern year at each week's end.
    disease: str = ""  # Its English name.
    is_stock: bool = False  # The mean number present, such as beds.
    is_deaths: bool = False
