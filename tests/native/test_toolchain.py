import os
import platform
import shlex
import shutil
import subprocess
import sys
from array import array

import pytest

from symgen import BuildError
from symgen.native import cache_info, host, load, loading, toolchain, toolchain_info

# What kernels are made of: vector extensions, inlined helpers and the buffer protocol.
VECTOR_SOURCE = '''
from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer

cdef extern from *:
    """
    typedef double lanes __attribute__((vector_size(64), aligned(8)));
    static inline __attribute__((always_inline)) lanes square(lanes x) { return x * x; }
    """
    ctypedef double lanes
    lanes square(lanes x) noexcept nogil

def square_eight(values):
    cdef Py_buffer view
    PyObject_GetBuffer(values, &view, PyBUF_WRITABLE)
    with nogil:
        (<lanes*>view.buf)[0] = square((<lanes*>view.buf)[0])
    PyBuffer_Release(&view)
'''


def assert_builds_vector_code():
    values = array("d", range(8))
    load(VECTOR_SOURCE, lambda: VECTOR_SOURCE).square_eight(values)
    assert list(values) == [i * i for i in range(8)]


@pytest.fixture
def no_compiler(monkeypatch, tmp_path):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_compilers(compiler, monkeypatch):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    monkeypatch.setenv("CC", compiler)
    assert_builds_vector_code()


@pytest.fixture
def stub(no_compiler, tmp_path):
    """The only program on the PATH is a `cc` like that of macOS without its developer tools."""
    path = tmp_path / "cc"
    path.write_text("#!/bin/sh\necho 'xcode-select: note: No developer tools were found'; exit 1")
    path.chmod(0o755)
    return path


def test_ziglang_stands_in_for_a_missing_compiler(no_compiler):
    pytest.importorskip("ziglang")
    assert "zig" in toolchain_info().compiler


def test_ziglang_stands_in_for_a_stub_and_a_cached_load_asks_neither(stub, monkeypatch):
    pytest.importorskip("ziglang")
    assert "zig" in toolchain_info().compiler
    assert_builds_vector_code()

    loading._modules.clear()
    toolchain._toolchain.cache_clear()
    toolchain.working_compiler.cache_clear()
    monkeypatch.setattr(subprocess, "Popen", None)
    assert_builds_vector_code()


def test_a_stub_gives_way_to_the_next_on_the_path(wrap_compiler, stub, monkeypatch):
    working = wrap_compiler(f"PATH={shlex.quote(os.defpath)}", stub.with_name("clang"))
    monkeypatch.delenv("CC")
    assert toolchain_info().compiler == str(working)


def test_a_stub_alone_is_reported_with_the_cure(stub, monkeypatch, source):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(BuildError, match=r"(?s)pip install ziglang.*No developer tools"):
        load("1", lambda: source(1))


def test_a_stub_that_cc_names_is_not_passed_over(stub, monkeypatch, source):
    monkeypatch.setenv("CC", "cc")
    with pytest.raises(BuildError, match="No developer tools"):
        load("1", lambda: source(1))


def test_no_compiler_at_all(no_compiler, monkeypatch, source):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(BuildError, match=r"No C compiler.*pip install ziglang"):
        load("1", lambda: source(1))


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("CC", "no-such-cc -m64", "'no-such-cc', but there is no such program"),
        ("CC", "'gcc", "Cannot read CC"),
        ("CC", "true", "wrote no library"),
        ("SYMGEN_SIMD", "off", "Set it to 0"),
        ("SYMGEN_CFLAGS", "--no-such-flag", "(?s)--no-such-flag.*SYMGEN_CFLAGS"),
    ],
)
def test_bad_settings(variable, value, message, monkeypatch, source):
    monkeypatch.setenv(variable, value)
    with pytest.raises(BuildError, match=message):
        load("1", lambda: source(1))
    assert cache_info().kernels == 0


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("seq 500; echo 'error: first'; seq 500; exit 3", "status 3.*wrapped-cc.*first.*doctor"),
        ("echo 'fatal error: Python.h: No such file or directory'; exit 1", "python3-dev"),
        ("kill -9 $$", "lack of memory"),
    ],
)
def test_a_failing_compiler_gets_a_short_error(commands, message, wrap_compiler, source):
    wrap_compiler(commands)
    with pytest.raises(BuildError, match=f"(?s){message}") as caught:
        load("1", lambda: source(1))
    assert len(str(caught.value).splitlines()) < 20


def test_another_cpu_gets_its_own_build(monkeypatch, source):
    load("1", lambda: source(1))
    monkeypatch.setattr(host, "_cpu_model", lambda: "flags: fpu sse2")
    toolchain._toolchain.cache_clear()
    assert load("1", lambda: source(2)).ANSWER == 2
    assert cache_info().kernels == 2


def test_the_fingerprint_follows_python_compiler_and_flags(monkeypatch, wrap_compiler):
    compiler = wrap_compiler("")
    changes = [
        lambda: None,
        lambda: monkeypatch.setattr(sys, "version", "3.99.0"),
        lambda: monkeypatch.setattr(host, "c_library", lambda: "glibc 9.9"),
        lambda: monkeypatch.setenv("SYMGEN_CFLAGS", "-DOTHER"),
        lambda: os.utime(compiler, (0, 0)),
    ]
    fingerprints = set()
    for change in changes:
        change()
        toolchain._toolchain.cache_clear()
        fingerprints.add(toolchain.find_toolchain().fingerprint)
    assert len(fingerprints) == len(changes)


def test_simd_can_be_turned_off(monkeypatch):
    monkeypatch.setenv("SYMGEN_SIMD", "1")
    assert toolchain_info().vector_bits >= 128
    monkeypatch.setenv("SYMGEN_SIMD", "0")
    info = toolchain_info()
    assert (info.vector_bits, info.libmvec) == (64, False)


@pytest.mark.parametrize(
    ("system", "machine", "wanted", "unwanted"),
    [
        ("linux", "aarch64", "-mcpu=native", "-march=native"),
        ("darwin", "arm64", "dynamic_lookup", "-march=native"),
        ("win32", "AMD64", "-DMS_WIN64", "-fPIC"),
    ],
)
def test_flags_of_other_platforms(system, machine, wanted, unwanted, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr(platform, "machine", lambda: machine)
        flags = toolchain._native_cpu_flags() + toolchain._link_flags()
    assert wanted in flags
    assert unwanted not in flags
