"""Safe, unique and readable identifiers for whatever users call their symbols."""

import keyword
import re
import unicodedata
from collections.abc import Iterable

from symgen.codegen.functions import FUNCTIONS, OTHER_FUNCTIONS

LONGEST_NAME = 24

# What Cython's parser takes for its own, wherever it stands.
_CYTHON_WORDS = """api by cdef cimport complex const cpdef ctypedef exec include nogil operator
print restrict sizeof volatile DEF IF ELIF ELSE NULL UNAME_MACHINE UNAME_NODENAME UNAME_RELEASE
UNAME_SYSNAME UNAME_VERSION"""

# What a function with a printed body uses besides: its arguments, types and helpers. A test holds
# the templates to this list.
_KERNEL_WORDS = """acceleration ahead constants force forcing h k out parameters rate series sizes
slope state stride tangent time total
BlockSeries COORDINATES SIZE Series Slope double inline inlined int lanes mask math noexcept real
void any_set at_most below convolve divide_by_mass equal inner_square lane_product
lane_square orbit_only plus_constant product reciprocal select sincos solve_mass spread square tail
zero_lanes"""

# And those of the loops of a model of families.
_LOOP_WORDS = """BY_COLUMN BY_SITE FIXED FREE INSIDE OF_MANY PERIODIC SHARED WIDTH Pass Py_ssize_t
Shape advance along as_lanes at begun broadcast end first gather given here how inside lane_mask
lanes_at_most lanes_below lanes_equal lanes_select last last_inside left load magnitudes min
one_site orbits positions range reciprocals shape step store within"""
ARRAY_WORDS = frozenset(_LOOP_WORDS.split())

RESERVED = frozenset(
    [*keyword.kwlist, *_CYTHON_WORDS.split(), *_KERNEL_WORDS.split()]
    + [function.name for function in (*FUNCTIONS.values(), *OTHER_FUNCTIONS)]
)


class Names:
    """Hands out identifiers, never a reserved one or the same one twice."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = {*RESERVED, *taken}
        self._counts: dict[str, int] = {}

    def like(self, wish: str) -> str:
        stem = identifier(wish)
        name = f"{stem}_" if stem in self.taken else stem
        if name in self.taken:
            return self.numbered(name)
        self.taken.add(name)
        return name

    def numbered(self, stem: str) -> str:
        while True:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            name = f"{stem}{self._counts[stem]}"
            if name not in self.taken:
                self.taken.add(name)
                return name


def identifier(text: str, longest: int = LONGEST_NAME) -> str:
    r"""`ω` becomes `omega`, and `\theta_{1}` becomes `theta_1`."""
    letters = "".join(map(_spelled, unicodedata.normalize("NFKD", text)))
    name = "_".join(re.findall("[A-Za-z0-9]+", letters))[:longest]
    return name if name[:1].isalpha() else f"v{name}"


def _spelled(character: str) -> str:
    if unicodedata.combining(character):
        return ""
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", *_, letter]:
            letter = letter.replace("LAMDA", "LAMBDA")
            return letter.lower() if case == "SMALL" else letter.title()
    return character
