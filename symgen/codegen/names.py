"""Safe, unique and readable identifiers for whatever users call their symbols.

A printed body cannot know which words its template will put around it. So its names carry a mark,
and `settle_names` gives them their final form once the whole function can be read.
"""

import keyword
import re
import unicodedata

LONGEST_NAME = 24
MARK = "§"  # all else in a kernel's source is ASCII

# What Cython's parser takes for its own, wherever it stands.
_CYTHON_WORDS = """api by cdef cimport complex const cpdef ctypedef exec include nogil operator
print restrict sizeof volatile DEF IF ELIF ELSE NULL UNAME_MACHINE UNAME_NODENAME UNAME_RELEASE
UNAME_SYSNAME UNAME_VERSION"""
_KEYWORDS = {*keyword.kwlist, *_CYTHON_WORDS.split()}

_MARKED = re.compile(rf"{MARK}(\w+)")
_NO_VARIABLE = re.compile(rf'""".*?"""|#[^\n]*|[.{MARK}]\w+', re.DOTALL)


class Names:
    """Hands out marked identifiers, never the same one twice."""

    def __init__(self, taken: set[str] | None = None) -> None:
        self._taken = taken or set()
        self._counts: dict[str, int] = {}

    def like(self, wish: str) -> str:
        stem = identifier(wish)
        name = f"{stem}_" if stem in self._taken else stem
        if name in self._taken:
            return self.numbered(name)
        self._taken.add(name)
        return MARK + name

    def numbered(self, stem: str) -> str:
        while True:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            name = f"{stem}{self._counts[stem]}"
            if name not in self._taken:
                self._taken.add(name)
                return MARK + name


def settle_names(source: str) -> str:
    """Remove the marks, and rename what is a keyword or has another meaning in its function."""
    definitions = re.split(r"^(?=c?def )", source, flags=re.MULTILINE)
    return "".join(_settled(text) if MARK in text else text for text in definitions)


def _settled(function: str) -> str:
    words = _KEYWORDS | {*re.findall(r"\w+", _NO_VARIABLE.sub(" ", function))}
    wishes = {*_MARKED.findall(function)}
    names = Names(words | wishes)
    renamed = {wish: names.like(wish).removeprefix(MARK) for wish in sorted(wishes & words)}
    return _MARKED.sub(lambda match: renamed.get(match[1], match[1]), function)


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
