"""Find the canonical pairs in which a Jacobian is Hamiltonian up to uniform damping.

With i* the partner of i and e = +1 for a coordinate, -1 for a momentum, the conditions are
A[i, j] = -e_i e_j A[j*, i*] off the diagonal, and one value of A[i, i] + A[i*, i*] for all pairs.
"""

from collections.abc import Iterator, Mapping

import sympy as sp

from symgen.equations.cancellation import cancels

Entries = Mapping[tuple[int, int], sp.Expr]
TRIALS_PER_VARIABLE = 200  # the search gives up past this, which costs speed and never accuracy


def canonical_pairs(entries: Entries, size: int) -> tuple[tuple[int, int], ...] | None:
    """The (coordinate, momentum) indices, or None if no pairing is shown to serve."""
    return None if size % 2 else _Search(entries, size).run()


def pair_trace(entries: Entries, pair: tuple[int, int]) -> tuple[sp.Expr, ...]:
    """The two diagonal entries of a pair."""
    return tuple(entries.get((index, index), sp.S.Zero) for index in pair)


class _Search:
    """Backtracking along the Jacobian's graph, where a paired neighbour leaves few choices."""

    def __init__(self, entries: Entries, size: int) -> None:
        self.entries, self.size = entries, size
        self.row: list[list[int]] = [[] for _ in range(size)]
        self.column: list[list[int]] = [[] for _ in range(size)]
        for i, j in sorted(entries):
            if i != j:
                self.row[i].append(j)
                self.column[j].append(i)
        self.partner: dict[int, int] = {}
        self.sign: dict[int, int] = {}
        self.trials = TRIALS_PER_VARIABLE * size

    def run(self) -> tuple[tuple[int, int], ...] | None:
        if sorted(map(len, self.row)) != sorted(map(len, self.column)):
            return None
        order = self._connected_order()
        stack = [self._pairings(order[0])]
        while stack and self.trials > 0:
            if not next(stack[-1], False):
                stack.pop()
            elif len(stack) == self.size:
                return tuple(sorted((q, p) for q, p in self.partner.items() if self.sign[q] > 0))
            else:
                stack.append(self._pairings(order[len(stack)]))
        return None

    def _connected_order(self) -> list[int]:
        seen: dict[int, None] = {}
        for root in range(self.size):
            queue = [root]
            for i in queue:
                if i not in seen:
                    seen[i] = None
                    queue += self.row[i] + self.column[i]
        return list(seen)

    def _pairings(self, i: int) -> Iterator[bool]:
        """Pair `i` in each way that fits the pairs so far, pausing at each."""
        if i in self.partner:
            yield True
            return
        for other, sign in self._candidates(i):
            self.trials -= 1
            self.partner.update({i: other, other: i})
            self.sign.update({i: sign, other: -sign})
            if self._fits(i) and self._fits(other) and self._same_damping(i):
                yield True
            del self.partner[i], self.partner[other]

    def _candidates(self, i: int) -> Iterator[tuple[int, int]]:
        mirrors = [self.column[self.partner[j]] for j in self.column[i] if j in self.partner]
        mirrors += [self.row[self.partner[j]] for j in self.row[i] if j in self.partner]
        usual = (i + self.size // 2) % self.size
        if mirrors:
            fewest = min(mirrors, key=len)
            others = sorted(fewest, key=lambda other: other != usual)
            signs: tuple[int, ...] = (1, -1)
        else:  # the first of a block that is coupled to nothing paired: J and -J serve alike
            others = [usual, *(other for other in range(i, self.size) if other != usual)]
            signs = (1,)
        degrees = len(self.column[i]), len(self.row[i])
        for other in others:
            free = other != i and other not in self.partner
            if free and (len(self.row[other]), len(self.column[other])) == degrees:
                yield from ((other, sign) for sign in signs)

    def _fits(self, i: int) -> bool:
        places = [(i, j) for j in self.row[i] if j in self.partner]
        places += [(j, i) for j in self.column[i] if j in self.partner]
        for row, column in places:
            mirror = self.entries.get((self.partner[column], self.partner[row]))
            sign = self.sign[row] * self.sign[column]
            if mirror is None or not cancels(self.entries[row, column], sign * mirror):
                return False
        return True

    def _same_damping(self, i: int) -> bool:
        first = next(iter(self.partner.items()))
        own = pair_trace(self.entries, (i, self.partner[i]))
        return cancels(*own, *(-entry for entry in pair_trace(self.entries, first)))
