"""Where drives are slower or faster than modelled, learnt from recorded ones.

The log of recorded over modelled minutes from o to d is a Gaussian process:

    r(o, d) = a + b log m(o, d) + w(o, d) (e(o) + e(d)) + p(o, d) + noise

e is how hard a place is to get in and out of, and weighs less on a long drive. p belongs to the
route, either way: a fast road, or a river. Each is alike for nearby places, so that a base with no
drives of its own learns from its neighbours.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from emscore.model.arrays import Floats, Ints
from emscore.model.region import DriveDoubt, Region

SCALES = (0.04, 0.07, 0.1, 0.14, 0.2, 0.28)
# In typical drives: the distances over which e and p change. And e's size beside p's.
_PLACE_REACH, _ROUTE_REACH, _PLACE_SIZE = 0.15, 0.6, 0.45
_OVERALL_SIZE = 0.1
_MOST_PAIRS, _PAIRS_FOR_SCALE, _FEWEST_REPEATS = 2500, 500, 50
# The gain in log-likelihood that shows local differences beyond chance.
_CLEAR_GAIN = 15
_DOUBTS = 24


class Pairs(NamedTuple):
    """The routes that were driven, those with the most drives first."""

    origin: Ints
    zone: Ints
    mean: Floats
    variance: Floats

    def first(self, count: int) -> "Pairs":
        return Pairs._make(column[:count] for column in self)


class Learnt(NamedTuple):
    mean: Floats
    """[node, node]: of r. `variance` is alike."""
    variance: Floats
    doubt: DriveDoubt

    def factor(self, caution: float) -> Floats:
        """Caution slows a route the more, the less is known of it."""
        factor: Floats = np.exp(self.mean + caution * self.variance)
        return factor


@dataclass(frozen=True, eq=False)
class LocalDrives:
    region: Region
    pairs: Pairs
    spread: float
    """Of single drives along one route."""
    apart: Floats
    """[node, node]: the straight line, in typical drives."""
    typical_min: float

    @classmethod
    def of(cls, region: Region, origin: Ints, zone: Ints, ratio: Floats) -> "LocalDrives | None":
        """`ratio` is each drive's r. None if too few routes were driven twice to know the noise."""
        routes = pd.Series(ratio).groupby([origin, zone])
        size = routes.transform("size")
        noise = ((ratio - routes.transform("mean")) * np.sqrt(size / (size - 1)))[size > 1]
        if len(noise) < _FEWEST_REPEATS:
            return None
        table = routes.agg(["mean", "size"]).sort_values("size", ascending=False, kind="stable")
        ends = (table.index.get_level_values(level).to_numpy() for level in (0, 1))
        variance = (noise.var() + 1e-4) / table["size"].to_numpy()
        pairs = Pairs(next(ends), next(ends), table["mean"].to_numpy(), variance)
        apart_m = cdist(region.xy_m, region.xy_m)
        return cls(
            region,
            pairs.first(_MOST_PAIRS),
            # Standards are decided by the slower drives.
            float((noise.quantile(0.9) - noise.median()) / 1.28),
            apart_m / (np.median(apart_m[origin, zone]) + 500),
            float(np.median(region.minutes[origin, zone])),
        )

    def likeliest_scale(self) -> float:
        """p's standard deviation; 0 unless the drives clearly differ from place to place."""
        pairs = self.pairs.first(_PAIRS_FOR_SCALE)
        overall, local = self._covariances(pairs)

        def likelihood(scale: float) -> float:
            factor = cho_factor(overall + scale**2 * local + np.diag(pairs.variance))
            fit = pairs.mean @ cho_solve(factor, pairs.mean)
            return float(-fit / 2 - np.log(np.diag(factor[0])).sum())

        best = max(SCALES, key=likelihood)
        return best if likelihood(best) > likelihood(0) + _CLEAR_GAIN else 0.0

    def learnt(self, scale: float) -> Learnt:
        pairs, region, rng = self.pairs, self.region, np.random.default_rng(0)
        overall, local = self._covariances(pairs)
        factor = cho_factor(overall + scale**2 * local + np.diag(pairs.variance))
        nodes, origins = np.arange(len(region.minutes)), np.unique(region.base_nodes)
        place, route = (np.exp(-self.apart / reach) for reach in (_PLACE_REACH, _ROUTE_REACH))
        pair_weight, pair_length = self._weight_and_length(pairs.origin, pairs.zone)
        at_origin, at_zone = route[:, pairs.origin], route[:, pairs.zone]
        at_ends = (place[:, pairs.origin] + place[:, pairs.zone]) * pair_weight

        def expected(seen: Floats, start: Ints) -> Floats:
            """[start, node]: r, given these values on the routes that were driven."""
            pull = cho_solve(factor, seen)
            weight, length = self._weight_and_length(start[:, None], nodes)
            ends = at_ends @ pull
            routes = (at_origin[start] * pull) @ at_zone.T + (at_zone[start] * pull) @ at_origin.T
            level = _OVERALL_SIZE**2 * (pull.sum() + length * (pair_length @ pull))
            r: Floats = level + scale**2 * (weight * (ends[start, None] + ends) + routes)
            return r

        # Matheron's rule: a draw from the prior, less what such drives would have shown of it.
        place_root, route_root = (
            np.linalg.cholesky(each + 1e-6 * np.eye(len(nodes))) for each in (place, route)
        )
        weight, doubts = self._weight_and_length(origins[:, None], nodes)[0], []
        for _ in range(_DOUBTS):
            ends = place_root @ rng.standard_normal(len(nodes))
            white = rng.standard_normal(route.shape)
            routes = route_root[origins] @ (white + white.T) @ route_root.T / np.sqrt(2)
            prior = scale * (weight * (ends[origins, None] + ends) + routes)
            seen = rng.normal(
                prior[np.searchsorted(origins, pairs.origin), pairs.zone], np.sqrt(pairs.variance)
            )
            doubts.append(prior - expected(seen, origins))
        nearest = self.apart[:, origins].argmin(axis=1)
        # Away from a base, what is known of its routes fades.
        known = route[nodes, origins[nearest], None] ** 2
        unknown = scale**2 * (1 + 2 * self._weight_and_length(nodes[:, None], nodes)[0] ** 2)
        return Learnt(
            expected(pairs.mean, nodes),
            known * np.square(doubts).mean(axis=0)[nearest] + (1 - known) * unknown,
            DriveDoubt(np.array(doubts)[:, :, : len(region.zones)], nearest),
        )

    def _weight_and_length(self, origin: Ints, node: Ints) -> tuple[Floats, Floats]:
        """w and log m, for drives that are not far shorter or longer than the typical one."""
        length = (self.region.minutes[origin, node] / self.typical_min).clip(1 / 4, 4)
        return _PLACE_SIZE / np.sqrt(length), np.log(length)

    def _covariances(self, pairs: Pairs) -> tuple[Floats, Floats]:
        """Between the routes: of the first two terms, and of e and p at a scale of 1."""
        origin, zone = pairs.origin, pairs.zone
        weight, length = self._weight_and_length(origin, zone)
        ends = np.ix_(origin, origin), np.ix_(zone, zone), np.ix_(origin, zone)
        place, route = (np.exp(-self.apart / reach) for reach in (_PLACE_REACH, _ROUTE_REACH))
        origins, zones, across = (place[each] for each in ends)
        local = (origins + zones + across + across.T) * np.outer(weight, weight)
        origins, zones, across = (route[each] for each in ends)
        local += origins * zones + across * across.T
        return _OVERALL_SIZE**2 * (1 + np.outer(length, length)), local
