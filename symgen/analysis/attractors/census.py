"""Which attractors there are, and which of them each orbit has reached.

A few orbits are followed much further, and each that keeps to one set gives a cloud, if orbits
from that cloud keep to it too. An orbit belongs to the cloud that its last points lie on. The
members that lie farthest from it are followed too, and if one goes elsewhere the cloud's
reach shrinks.
"""

from collections.abc import Callable

import numpy as np

from symgen.analysis.attractors.clouds import Cloud, Embedding

MOST_ATTRACTORS = 100
ROUNDS = 40
PROBES = 8  # orbits that are followed further in a round, of each sort
MARGIN = 2  # times nearer than to any other attractor


class Census:
    """`follow` takes some states, and returns those of a long run from each."""

    def __init__(
        self, tails: np.ndarray, embed: Embedding, follow: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        self.points, self.embed, self.follow = embed(tails), embed, follow
        self.ends = tails[:, -1]
        self.clouds: list[Cloud] = []
        self.saddles: list[Cloud] = []  # chaotic transients, which hold an orbit for long
        self.fates: dict[int, int] = {}  # of the orbits that were followed: a cloud, or -1
        # Each orbit's nearest cloud, its distance, and that of the next.
        self.nearest = np.full(len(tails), -1)
        self.distance, self.runner_up = np.full((2, len(tails)), np.inf)
        self.is_complete = False
        random = np.random.default_rng(0)
        for _ in range(ROUNDS):
            probes = [n for n in self._probes(random) if n not in self.fates]
            if not self._learn_from(probes):
                self.is_complete = True
                break
            if len(self.clouds) >= MOST_ATTRACTORS:
                break

    def labels(self) -> np.ndarray:
        reach = np.array([*(cloud.reach for cloud in self.clouds), -1])[self.nearest]
        has_arrived = (self.distance <= reach) & (MARGIN * self.distance < self.runner_up)
        labels = np.where(has_arrived, self.nearest, -1)
        labels[[n for n, fate in self.fates.items() if 0 <= fate != labels[n]]] = -1
        return labels

    def _probes(self, random: np.random.Generator) -> list[int]:
        labels = self.labels()
        labels[list(self.fates)] = -2
        strays = random.permutation(np.flatnonzero(labels == -1))
        chosen = [*strays[: 2 * PROBES]]
        # A small basin's orbits have come to rest, unlike most that are still on their way.
        if self.points.shape[1] > 1:
            motion = np.ptp(self.points[strays], axis=1).max(axis=1) / np.minimum(
                self.distance[strays], 1
            )
            chosen += [*strays[np.argsort(motion)[:PROBES]]]
        for label in range(-1, len(self.clouds)):
            members = strays if label < 0 else np.flatnonzero(labels == label)
            count = PROBES if label < 0 or len(self.clouds) < 8 else 1
            chosen += [*members[np.argsort(-self.distance[members], kind="stable")[:count]]]
        return sorted(set(map(int, chosen)))

    def _learn_from(self, probes: list[int]) -> bool:
        """Whether they showed a new attractor, or a reach that was too wide."""
        if not probes:
            return False
        before, known, has_shrunk = self.labels(), len(self.clouds), False
        for orbit, states in zip(probes, self.follow(self.ends[probes]), strict=True):
            self.fates[orbit] = fate = self._fate(states)
            if before[orbit] >= 0 and fate != before[orbit]:
                cloud = self.clouds[before[orbit]]
                reach = min(cloud.reach, max(cloud.least_reach, self.distance[orbit] / 2))
                has_shrunk, cloud.reach = has_shrunk or reach < cloud.reach, reach
        return has_shrunk or len(self.clouds) > known

    def _fate(self, states: np.ndarray) -> int:
        if not np.isfinite(states).all():
            return -1
        cloud = Cloud(states, self.embed, self.points.shape[1])
        for label, known in enumerate(self.clouds):
            if known.is_same(cloud) if cloud.is_recurrent else known.holds(cloud.points):
                return label
        if not cloud.is_recurrent or any(map(cloud.is_same, self.saddles)):
            return -1
        again = self.follow(states[:: len(states) // PROBES])
        if not (np.isfinite(again).all() and all(map(cloud.holds, self.embed(again)))):
            self.saddles.append(cloud)
            return -1
        self.clouds.append(cloud)
        distance = cloud.distances(self.points)
        self.runner_up = np.minimum(self.runner_up, np.maximum(distance, self.distance))
        self.nearest[distance < self.distance] = len(self.clouds) - 1
        self.distance = np.minimum(distance, self.distance)
        return len(self.clouds) - 1
