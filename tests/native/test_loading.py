import errno
import os
import signal
import stat
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from symgen import BuildError
from symgen.native import cache_info, compiling, load, loading

LOAD_42 = "from symgen.native import load; print(load('42', lambda: 'ANSWER = 42').ANSWER)"


def output(process):
    text, _ = process.communicate(timeout=120)
    assert process.returncode == 0
    return text.strip()


def test_each_recipe_is_built_once_even_under_one_name(source):
    written = []

    def answer(number):
        return load(str(number), lambda: written.append(number) or source(number), "same").ANSWER

    assert [answer(1), answer(4), answer(1)] == [1, 4, 1]
    assert written == [1, 4]


def test_a_new_recipe_for_a_known_source_builds_nothing(source, monkeypatch):
    load("old", lambda: source(1))
    monkeypatch.setattr(compiling, "compile_module", None)
    assert load("new", lambda: source(1)).ANSWER == 1
    loading._modules.clear()
    assert load("new", lambda: pytest.fail("written again")).ANSWER == 1
    assert cache_info().kernels == 1


@pytest.mark.parametrize("damage", [b"", b"\xff" * 32, b"0" * 32])
def test_a_damaged_note_of_a_recipe_is_mended(damage, source, cache_root):
    load("1", lambda: source(1))
    [note] = cache_root.glob("*/recipes/*")
    sound = note.read_bytes()
    note.write_bytes(damage)
    loading._modules.clear()
    assert load("1", lambda: source(1)).ANSWER == 1
    assert note.read_bytes() == sound


def test_the_first_build_to_finish_stands(start_python, monkeypatch, cache_root):
    def overtaken(*arguments, build=compiling.compile_module):
        output(start_python(LOAD_42))
        first.extend((path, path.stat().st_ino) for path in cache_root.rglob("*.so"))
        library = build(*arguments)
        library.write_bytes(library.read_bytes() + b"not every compiler repeats itself")
        return library

    first = []
    monkeypatch.setattr(compiling, "compile_module", overtaken)
    module = load("42", lambda: "ANSWER = 42")
    assert [(path, path.stat().st_ino) for path in cache_root.rglob("*.so")] == first
    assert Path(module.__file__) == first[0][0]


def test_threads_share_one_build(source):
    written = []
    with ThreadPoolExecutor(4) as pool:
        modules = pool.map(load, ["7"] * 4, [lambda: written.append(7) or source(7)] * 4)
    assert [module.ANSWER for module in modules] == [7] * 4
    assert written == [7]


def test_a_cached_load_writes_no_source_and_starts_no_process(start_python, source):
    load("42", lambda: source(42))
    code = (
        "import sys; from symgen.native import load; "
        "print(load('42', lambda: 1 / 0).ANSWER, {'Cython', 'subprocess'} & set(sys.modules))"
    )
    assert output(start_python(code)) == "42 set()"


def test_concurrent_builds_outlive_one_that_is_killed(start_python, wrap_compiler, tmp_path):
    stalled = tmp_path / "stalled"
    wrap_compiler(f"if mkdir '{stalled}' 2>/dev/null; then echo half > kernel.so; sleep 120; fi")
    victim = start_python(LOAD_42)
    while not stalled.exists():
        assert victim.poll() is None
        time.sleep(0.02)
    others = [start_python(LOAD_42) for _ in range(3)]
    os.killpg(victim.pid, signal.SIGKILL)
    assert [output(process) for process in others] == ["42"] * 3
    assert cache_info().kernels == 1


def test_a_truncated_library_is_built_again(start_python, cache_root):
    output(start_python(LOAD_42))
    [library] = cache_root.rglob("*.so")
    os.truncate(library, library.stat().st_size // 2)
    assert output(start_python(LOAD_42)) == "42"


def test_a_full_disk_costs_a_warning_and_leaves_nothing(wrap_compiler, source, cache_root):
    wrap_compiler(
        f"case $PWD in '{cache_root}'/*) echo 'ld: No space left on device'; exit 1;; esac"
    )
    with pytest.warns(UserWarning, match="No space left.*SYMGEN_CACHE_DIR"):
        assert load("full", lambda: source(3)).ANSWER == 3
    assert not list(cache_root.glob("*/*"))


def test_no_space_anywhere_is_one_error(monkeypatch, source):
    def refuse(path, data):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", refuse)
    with pytest.raises(BuildError, match=r"No space left.*SYMGEN_CACHE_DIR"):
        load("no space", lambda: source(3))


def test_a_read_only_cache_still_serves_and_builds(start_python, monkeypatch, source, cache_root):
    output(start_python(LOAD_42))

    def read_only(function):  # permissions would not stop root
        def refuse(path, *args, **options):
            if Path(path).is_relative_to(cache_root):
                raise OSError(errno.EROFS, os.strerror(errno.EROFS))
            return function(path, *args, **options)

        return refuse

    monkeypatch.setattr(os, "mkdir", read_only(os.mkdir))
    monkeypatch.setattr(os, "utime", read_only(os.utime))
    assert load("42", lambda: pytest.fail("built again")).ANSWER == 42
    with pytest.warns(UserWarning, match="Read-only file system"):
        assert load("read-only", lambda: source(5)).ANSWER == 5


def test_spaces_and_accents_in_paths_and_names(wrap_compiler, monkeypatch, tmp_path):
    folder = tmp_path / "mes modèles (l'été) $HOME"
    folder.mkdir()
    wrap_compiler("", folder / "mon cc")
    monkeypatch.setenv("SYMGEN_CACHE_DIR", str(folder))
    module = load("accents", lambda: "λ = 'été'\n")
    assert module.λ == "été"
    assert Path(module.__file__).is_relative_to(folder)


def test_the_cache_is_private_and_not_trusted_otherwise(start_python, source):
    output(start_python("import os; os.umask(0); " + LOAD_42))
    folder = cache_info().directory
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    folder.chmod(0o777)
    with pytest.warns(UserWarning, match="other users can write"):
        assert load("42", lambda: source(43)).ANSWER == 43


def test_a_fault_in_writing_the_source_is_not_blamed_on_the_cache(tmp_path):
    with pytest.raises(FileNotFoundError):
        load("missing", (tmp_path / "missing.j2").read_text)


def test_source_that_cython_rejects():
    with pytest.raises(BuildError, match=r"(?s)kernel\.pyx:1.*please report it"):
        load("bad", lambda: "cdef nonsense x\n")


def test_a_long_build_says_so(source, monkeypatch, capsys):
    monkeypatch.setattr(loading, "LONG_BUILD", 0)
    assert load("slow", lambda: source(7)).ANSWER == 7
    assert "is building" in capsys.readouterr().err
