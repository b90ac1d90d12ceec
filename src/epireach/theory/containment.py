"""The reproductive number under combined measures (Vazquez, Phys. Rev. E 103, L030301, 2021)."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from epireach.errors import InputError, require_fraction
from epireach.theory.arguments import non_negative_list, require_non_negative, require_positive
from epireach.theory.next_generation import next_generation
from epireach.theory.type_graphs import TypeGraph, largest_eigenvalue, mixing_matrix, spectral_radius


def _check_masks(masks: float, inward: float, outward: float) -> None:
    for name, value in {"masks": masks, "mask_inward": inward, "mask_outward": outward}.items():
        require_fraction(name, value)


def mask_factor(share: float, inward: float, outward: float) -> float:
    """Λ₂ of Eq. 17: what is left of the reproductive number when `share` of the people wear masks.

    A mask lets through `inward` (a₀) of the transmissions to its wearer and `outward` (a₁) of those from its
    wearer. Nothing passes between two wearers.
    """
    _check_masks(share, inward, outward)
    bare = 1 - share
    return (bare + math.sqrt(bare**2 + 4 * share * bare * inward * outward)) / 2


def app_factor(share: float) -> float:
    """Λ₃ of Eq. 19: what is left when `share` of the people use a tracing app, and infect no other user."""
    require_fraction("app", share)
    return mask_factor(share, 1.0, 1.0)


def vaccination_graph(share: float) -> TypeGraph:
    """Eq. 13: the vaccinated cannot be infected."""
    require_fraction("vaccinated", share)
    return TypeGraph([[0, 1 - share], [0, 1 - share]], ["vaccinated", "unvaccinated"])


def mask_graph(share: float, inward: float, outward: float) -> TypeGraph:
    """Eq. 16, with the arguments of `mask_factor`."""
    _check_masks(share, inward, outward)
    return TypeGraph([[0, outward * (1 - share)], [inward * share, 1 - share]], ["mask", "no mask"])


def app_graph(share: float) -> TypeGraph:
    """Eq. 18."""
    require_fraction("app", share)
    return TypeGraph([[0, 1 - share], [share, 1 - share]], ["app", "no app"])


def age_vaccination_graph(age_mixing: ArrayLike, vaccinated: ArrayLike) -> TypeGraph:
    """a·diag(1 − v_i), whose largest eigenvalue is Λ₁ of Eq. 15.

    `age_mixing[i, j]` is the contacts of a person in group i with group j, in any unit: it is scaled to a
    largest eigenvalue of 1. `vaccinated` is one share for all groups, or one for each.
    """
    mixing = mixing_matrix("age_mixing", age_mixing)
    shares = np.ravel(np.asarray(vaccinated, dtype=float))
    if np.ndim(vaccinated) and len(shares) != len(mixing):
        raise InputError(
            f"vaccinated has {len(shares)} shares, but age_mixing has {len(mixing)} groups. Give one each."
        )
    for group, share in enumerate(shares):
        require_fraction(f"vaccinated[{group}]" if np.ndim(vaccinated) else "vaccinated", share)
    scale = spectral_radius(mixing)
    if scale == 0:
        raise InputError("age_mixing sustains no chain of contacts: its largest eigenvalue must be above 0.")
    return TypeGraph(next_generation(mixing / scale, 1 - shares))


def heterogeneous_r0(transmission_rates: ArrayLike, recovery_rate: float) -> float:
    """ρ₀ = ⟨β²⟩/(⟨β⟩γ), from a sample of people's transmission rates β. All rates are per day."""
    rates = non_negative_list("transmission_rates", transmission_rates)
    require_positive("recovery_rate", recovery_rate)
    return float(rates @ rates / rates.sum() / recovery_rate) if rates.any() else 0.0


def reproductive_number(
    r0: float,
    *,
    crowd_factor: float = 1.0,
    testing_factor: float = 1.0,
    vaccinated: ArrayLike = 0.0,
    age_mixing: ArrayLike | None = None,
    masks: float = 0.0,
    mask_inward: float = 0.5,
    mask_outward: float = 0.5,
    app: float = 0.0,
    others: Iterable[TypeGraph] = (),
) -> float:
    """ρ of Eq. 20, for measures that people take up independently of each other.

    `r0` is ρ₀, without measures. `crowd_factor` (c) and `testing_factor` (T) are the shares of transmission
    that crowd management and testing leave (Eq. 12). `vaccinated`, `masks` and `app` are shares of people;
    with `age_mixing`, `vaccinated` may have a share for each group. `others` are further measures.
    """
    require_non_negative("r0", r0)
    require_fraction("crowd_factor", crowd_factor)
    require_fraction("testing_factor", testing_factor)
    if age_mixing is None and np.ndim(vaccinated):
        raise InputError("vaccinated has a share for each group, so give the groups' age_mixing too.")
    vaccination = age_vaccination_graph([[1.0]] if age_mixing is None else age_mixing, vaccinated)
    graphs = largest_eigenvalue(vaccination, *others) * mask_factor(masks, mask_inward, mask_outward)
    return r0 * crowd_factor * testing_factor * graphs * app_factor(app)
