"""The committed modules. Importing one builds its .pyx through the cache, on first use."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from symgen.native import load


def _source_file(module_name: str) -> Path:
    return Path(__file__).with_name(module_name.rpartition(".")[2] + ".pyx")


class _Importer:
    """Finds and loads `symgen.generated.<name>` wherever there is a `<name>.pyx`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.rpartition(".")[0] == __name__ and _source_file(name).exists():
            return ModuleSpec(name, self, origin=str(_source_file(name)))  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        source = _source_file(spec.name).read_text(encoding="utf-8")
        return load(source, lambda: source, spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """`load` has run the module already."""


# First, so that a library left here by `symgen generate` never hides a newer source.
sys.meta_path.insert(0, _Importer())
