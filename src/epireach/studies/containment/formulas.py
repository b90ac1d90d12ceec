"""The tables of the study `containment` that come from formulas."""

import itertools

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.studies.containment.multitype import multitype_incidence
from epireach.studies.containment.settings import Control, Masks, Regimes
from epireach.theory.containment import app_graph, mask_graph, reproductive_number, vaccination_graph
from epireach.theory.type_graphs import TypeGraph, graph_product, largest_eigenvalue

SHARES = ["vaccinated", "masks", "app"]


def series_shares(share: float, masks_with_app: float) -> dict[str, tuple[float, float, float]]:
    """The `SHARES` in each series of Fig. 2."""
    return {
        "vaccination": (share, 0.0, 0.0),
        "masks": (0.0, share, 0.0),
        "app": (0.0, 0.0, share),
        "vaccination_and_app": (share, 0.0, share),
        "app_with_masks": (0.0, masks_with_app, share),
    }


def factor(vaccinated: float, masks: float, app: float, mask: Masks) -> float:
    """Λ = ρ/ρ₀ by Eq. 20."""
    return reproductive_number(
        1.0, vaccinated=vaccinated, masks=masks, app=app, mask_inward=mask.inward, mask_outward=mask.outward
    )


def _graphs(vaccinated: float, masks: float, app: float, mask: Masks) -> list[TypeGraph]:
    return [vaccination_graph(vaccinated), mask_graph(masks, mask.inward, mask.outward), app_graph(app)]


def stable_type_weights(vaccinated: float, masks: float, app: float, mask: Masks) -> NDArray[np.float64]:
    """Each of the 8 types' share of the cases in a settled outbreak, over its share of the people.

    The cases' shares are the leading left eigenvector of the mixing matrix. Where nothing spreads there is none,
    and all types weigh the same.
    """
    weights = np.ones(1)
    for graph, share in zip(_graphs(vaccinated, masks, app, mask), (vaccinated, masks, app), strict=True):
        values, vectors = np.linalg.eig(graph.mixing.T)
        people = np.array([share, 1 - share])
        cases = np.abs(vectors[:, values.real.argmax()]) if values.real.max() > 0 else people
        weights = np.kron(weights, np.divide(cases / cases.sum(), people, out=np.zeros(2), where=people > 0))
    return weights


def type_graph_table(mask: Masks) -> pd.DataFrame:
    """Each ordered pair of types with its weight at half uptake, in the three graphs and in their product."""
    graphs = _graphs(0.5, 0.5, 0.5, mask)
    return pd.DataFrame(
        {"graph": name, "source": graph.types[row], "target": graph.types[column], "weight": weight}
        for name, graph in zip(
            ("vaccination", "masks", "app", "product"), (*graphs, graph_product(*graphs)), strict=True
        )
        for (row, column), weight in np.ndenumerate(graph.mixing)
    )


def factor_table(mask: Masks, masks_with_app: float) -> pd.DataFrame:
    """The lines of Fig. 2."""
    return pd.DataFrame(
        {"series": series, "share": share, "factor": factor(*shares, mask)}
        for share in np.arange(201) / 200
        for series, shares in series_shares(share, masks_with_app).items()
    )


def product_table(mask: Masks) -> pd.DataFrame:
    """Λ on a grid of uptakes: by Eq. 20, and as the largest eigenvalue of the product graph itself."""
    return pd.DataFrame(
        {
            "vaccinated": vaccinated,
            "masks": masks,
            "app": app,
            "factor": factor(vaccinated, masks, app, mask),
            "eigenvalue": largest_eigenvalue(graph_product(*_graphs(vaccinated, masks, app, mask))),
        }
        for vaccinated, masks, app in itertools.product((np.arange(11) / 10).tolist(), repeat=3)
    )


def control_table(settings: Control, mask: Masks) -> pd.DataFrame:
    """The least share of vaccinated people that brings ρ down to 1."""
    shares = np.linspace(0, 1, settings.points)
    grid = pd.DataFrame(itertools.product(shares, shares), columns=["masks", "app"])
    left = np.array([factor(0.0, masks, app, mask) for masks, app in grid.to_numpy()])
    return pd.concat(
        grid.assign(r0=r0, rho=r0 * left, vaccinated=1 - 1 / np.maximum(r0 * left, 1)) for r0 in settings.r0
    )


def regime_table(settings: Regimes, mask: Masks) -> pd.DataFrame:
    """Eq. 3 and its limits for the four types of masks and the app, from one random case, with γ = 1."""
    graph = graph_product(*_graphs(0.0, settings.uptake, settings.uptake, mask)[1:])
    index_cases = np.kron(*[[settings.uptake, 1 - settings.uptake]] * 2)
    tables = []
    for regime, rho, generations in (
        ("exponential", settings.exponential_rho, settings.exponential_generations),
        ("power_law", settings.power_law_rho, settings.power_law_generations),
    ):
        theta = (generations - 1) / rho
        times = theta * (np.linspace(0, 2.5, 201) if regime == "exponential" else np.geomspace(0.1, 200, 201))
        curves = multitype_incidence(
            times,
            graph,
            index_cases,
            r0=rho / largest_eigenvalue(graph),
            generations=generations,
            recovery_rate=1.0,
        )
        key = {"regime": regime, "rho": rho, "generations": generations, "theta": theta, "time": times}
        limit = curves.exponential_limit if regime == "exponential" else curves.power_law_limit
        tables.append(pd.DataFrame(key | {"incidence": curves.incidence, "limit": limit}))
    return pd.concat(tables, ignore_index=True)
