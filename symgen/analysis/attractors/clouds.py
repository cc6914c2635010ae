"""An attractor as a cloud of points along one long orbit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

# Distances are shares of the variables' sizes.
SETTLED = 1e-6  # a cloud that drifts less than this has come to rest
SAME = 3e-5  # clouds nearer than this are one
WIDEST = 1e-2  # an orbit this near a thin attractor may have arrived
FAR = 0.5
LEEWAY = 3  # on the spacing of a cloud's own points


@dataclass(frozen=True, eq=False)
class Embedding:
    """Coordinates in which all variables count alike, and an angle has no seam."""

    sizes: np.ndarray
    angles: Sequence[int]

    def __call__(self, states: np.ndarray) -> np.ndarray:
        turns = states[..., list(self.angles)]
        plain = np.delete(states / self.sizes, list(self.angles), axis=-1)
        return np.concatenate([plain, np.cos(turns) / 4, np.sin(turns) / 4], axis=-1)


class Cloud:
    """`block` is how many points of an orbit are held against it at a time."""

    def __init__(self, states: np.ndarray, embed: Embedding, block: int) -> None:
        self.state, self.points = states[-1], embed(states)
        early, late = np.split(self.points, 2)
        self.tree, first, second = _tree(self.points), _tree(early), _tree(late)
        across = _distances(first, late)
        self.spacing = float(across.mean())
        # On an attractor, the halves of an orbit lie as near each other as their own points do.
        drift = max(self.spacing, _distances(second, early).mean())
        self.is_recurrent = drift <= LEEWAY * _own_spacing(first, early) + SETTLED
        blocks = across[: len(across) // block * block].reshape(-1, block)
        self.least_reach = 2 * float(blocks.mean(axis=1).max()) + SETTLED
        self.reach = max(self.least_reach, WIDEST)

    def distances(self, points: np.ndarray) -> np.ndarray:
        """The mean, for each row of points[orbit, point]."""
        return np.asarray(_distances(self.tree, points).mean(axis=-1))

    def holds(self, points: np.ndarray) -> bool:
        """Whether an orbit with these points ends here."""
        return bool(self.distances(points[-256:]) <= 2 * self.least_reach + SAME)

    def is_same(self, other: "Cloud") -> bool:
        gaps = self.distances(other.points[::8]), other.distances(self.points[::8])
        return bool(max(gaps) <= LEEWAY * max(self.spacing, other.spacing) + SAME)


def _tree(points: np.ndarray) -> KDTree:
    # Thousands of copies of one point would make every search slow.
    kept = np.unique(np.round(points / (SETTLED / 4)), axis=0, return_index=True)[1]
    return KDTree(points[kept])


def _distances(tree: KDTree, points: np.ndarray) -> np.ndarray:
    return np.asarray(np.minimum(tree.query(points, eps=0.2, distance_upper_bound=FAR)[0], FAR))


def _own_spacing(tree: KDTree, points: np.ndarray) -> float:
    """0 for a cycle of a few points, each of which is met again and again."""
    return 0.0 if 4 * tree.n < len(points) else float(tree.query(tree.data, [2])[0].mean())
