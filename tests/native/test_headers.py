import shutil

import pytest

from symgen.native import cache, headers, load, toolchain_info


@pytest.fixture(autouse=True)
def precompile_at_once(monkeypatch):
    monkeypatch.setattr(headers, "BUILDS_BEFORE_PRECOMPILING", 0)


def answer(text):
    return load(text, lambda: text).ANSWER


def test_gcc_takes_the_precompiled_header_and_can_do_without(source):
    if "clang" in toolchain_info().version:
        pytest.skip("only gcc looks for a precompiled header")
    assert answer(source(0)) == 0
    [folder] = cache.cache_folder().glob(f"{cache.SCRATCH_PREFIX}*")
    plain = (folder / "Python.h").read_bytes()
    (folder / "Python.h").write_bytes(b"#error the precompiled header was passed over\n")
    assert answer(source(1)) == 1
    (folder / "Python.h").write_bytes(plain)
    (folder / "Python.h.gch").write_bytes(b"not a precompiled header" * 9)
    assert answer(source(2)) == 2
    shutil.rmtree(folder)
    assert answer(source(3)) == 3


def test_a_compiler_that_cannot_precompile_still_builds(source, wrap_compiler):
    wrap_compiler('case "$*" in *c-header*) exit 1;; esac')
    assert answer(source(1)) == 1
