"""Emission factors from roadside measurements, with NOx as the tracer of dilution.

The equations are those of Gehrig et al. 2004, "In-field verification of PM10 emission factors of
road traffic". Factors are in mg/km, which is µg/m, and concentrations in µg/m³.
"""

import math
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.equations import roadside_factor_mg_per_km

# Where light and heavy traffic move together more closely than this (1 - r²), a split is noise.
LEAST_INDEPENDENCE = 1e-3


class Estimate(NamedTuple):
    """A factor and its 95 % interval. NaN where the data do not give it."""

    mg_per_km: float = math.nan
    low: float = math.nan
    high: float = math.nan


def factors_of(
    d_pm: Floats, ldv: Floats, hdv: Floats, dilution: Floats, block: Ints
) -> list[Estimate]:
    """Return the factors for all, light and heavy vehicles.

    The first is the mean of the hourly factors (equations 4 and 5), weighted by traffic. Hours
    with one `block` number, counted from 0, may share their errors.
    """
    light, heavy = by_class(d_pm, ldv, hdv, dilution, block)
    # A factor times its weight is what the hour's whole traffic emits, as if it were one vehicle.
    emitted, vehicles = np.asarray(roadside_factor_mg_per_km(d_pm, dilution, 1)), ldv + hdv
    if not math.isnan(heavy.mg_per_km):
        # A weekend's few trucks are counted, not an error. This term takes them out, and sums to 0.
        more_heavy = hdv - vehicles * hdv.sum() / vehicles.sum()
        emitted = emitted - more_heavy * (heavy.mg_per_km - light.mg_per_km)
    return [*_solve(vehicles[:, None, None], emitted[:, None], block), light, heavy]


def by_class(
    d_pm: Floats, ldv: Floats, hdv: Floats, dilution: Floats, block: Ints
) -> tuple[Estimate, Estimate]:
    """Return the light and the heavy factor: least squares on equations 2 and 3.

    Both are NaN if the mix of the two hardly varies, or varies in one block alone.
    """
    design = np.column_stack([ldv, hdv]) / dilution[:, None]
    products = design[:, :, None] * design[:, None, :]
    whole = products.sum(axis=0)
    without_each = whole - _by_block(products, block)
    if len(d_pm) < 3 or not _is_independent(whole) or not _is_independent(without_each):
        return Estimate(), Estimate()
    light, heavy = _solve(products, design * d_pm[:, None], block)
    return light, heavy


def _is_independent(products: Floats) -> bool:
    spread = products[..., 0, 0] * products[..., 1, 1]
    return bool(
        ((spread > 0) & (products[..., 0, 1] ** 2 < (1 - LEAST_INDEPENDENCE) * spread)).all()
    )


def _by_block(terms: Floats, block: Ints) -> Floats:
    sums = np.zeros((block.max() + 1, *terms.shape[1:]))
    np.add.at(sums, block, terms)
    return sums


def _solve(left: Floats, right: Floats, block: Ints) -> list[Estimate]:
    """Solve Σ left · factors = Σ right, with the intervals of a jackknife over blocks.

    Leaving out a block at a time needs no model of the noise, which differs from hour to hour.
    """
    from scipy.special import stdtrit

    left, right = _by_block(left, block), _by_block(right, block)[..., None]
    central = np.linalg.solve(left.sum(axis=0), right.sum(axis=0))[:, 0]
    margin = np.full(len(central), np.nan)
    if (count := len(left)) > 1:
        each = np.linalg.solve(left.sum(axis=0) - left, right.sum(axis=0) - right)[..., 0]
        margin = stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * each.var(axis=0))
    ends = np.column_stack([central, central - margin, central + margin])
    return list(map(Estimate._make, ends.tolist()))
