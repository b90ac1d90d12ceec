"""The config of the built-in networks."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from epireach.config.base import NonNegative, Positive, Probability, Section, Whole, setting

NetworkName = Literal["world-air", "openflights", "synthetic"]
NETWORKS: tuple[str, ...] = get_args(NetworkName)
# So large a count cannot be emptied by chance in one step of bulk travel.
LargeCount = Annotated[Whole, Field(ge=100)] | None


class _AirNetwork(Section):
    min_passengers: NonNegative = setting(1.0, "people per day; pairs of airports with fewer are dropped")
    merge_km: NonNegative = setting(50.0, "km; airports this near in one country are one city")
    catchment_km: Positive = setting(200.0, "km; a town belongs to the nearest city this near in its country")
    min_population: Whole = setting(10_000, "people; only larger cities are kept")


class WorldAir(_AirNetwork):
    load_factor: Probability = setting(0.824, "passengers per seat", gt=0)


class OpenFlights(_AirNetwork):
    route_passengers: Positive = setting(120.0, "people per day on each airline's non-stop route")


class Synthetic(Section):
    cities: Whole = setting(500, "their ids are C0, C1, … from the largest", ge=5, le=20_000)
    seed: Whole = setting(1, "of the cities and their flows")


class Networks(Section):
    world_air: WorldAir = setting(WorldAir(), "world-air: AeroSCOPE's seats in 2019, GeoNames' populations")
    openflights: OpenFlights = setting(OpenFlights(), "openflights: its routes, with an assumed traffic")
    synthetic: Synthetic = setting(Synthetic(), "synthetic: a made-up world, which needs no download")

    def section(self, name: str) -> Section:
        return getattr(self, name.replace("-", "_"))
