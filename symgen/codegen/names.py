"""Safe, unique and readable identifiers for whatever users call their symbols."""

import keyword
import re
import unicodedata

from symgen.codegen.functions import FUNCTIONS, POWER, SQRT

LONGEST_NAME = 24

_CYTHON_WORDS = """api bint by cdef char cimport complex const cpdef ctypedef cython double enum
exec extern float gil include inline int long new noexcept nogil object packed print public
readonly short signed sizeof struct union unsigned void volatile DEF IF ELIF ELSE NULL"""
# What the templates call things in the functions that hold a model's symbols.
_TEMPLATE_WORDS = """acceleration at_most below constants convolve equal force inlined inner_square
k lanes mask math negation out parameters product range real reciprocal select series sincos slope
solve_mass spread square state stride tail tangent time total zero_lanes"""
_RESERVED = {
    *keyword.kwlist,
    *_CYTHON_WORDS.split(),
    *_TEMPLATE_WORDS.split(),
    *(function.name for function in (*FUNCTIONS.values(), POWER, SQRT)),
}


class Names:
    """Hands out identifiers, never the same one twice."""

    def __init__(self) -> None:
        self._taken = set(_RESERVED)
        self._counts: dict[str, int] = {}

    def like(self, wish: str) -> str:
        stem = identifier(wish)
        name = f"{stem}_" if stem in self._taken else stem
        if name in self._taken:
            return self.numbered(name)
        self._taken.add(name)
        return name

    def numbered(self, stem: str) -> str:
        while True:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            name = f"{stem}{self._counts[stem]}"
            if name not in self._taken:
                self._taken.add(name)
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
