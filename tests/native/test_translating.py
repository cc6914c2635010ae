import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from symgen import BuildError
from symgen.native import run_cython, translating

GENERATED = Path(__file__).parents[2] / "generated"


@pytest.fixture
def translate(tmp_path_factory):
    def to_c(text):
        source = tmp_path_factory.mktemp("scratch") / "kernel.pyx"
        source.write_text(text, encoding="utf-8")
        return translating.translate("kernel", source).read_text(encoding="utf-8")

    return to_c


def idle():
    return list(translating._idle[os.getpid()])


def test_one_process_serves_source_after_source_as_a_new_one_would(translate):
    text = (GENERATED / "van_der_pol.pyx").read_text(encoding="utf-8")
    translating.stop_idle()
    first, [process] = translate(text), idle()
    assert "something_else" in translate("def something_else(x): return sorted(x)")
    assert translate(text) == first
    assert idle() == [process]


def test_the_shortcuts_leave_the_c_as_it_is(translate, monkeypatch):
    text = (GENERATED / "van_der_pol.pyx").read_text(encoding="utf-8")
    translating.stop_idle()
    quick = translate(text)
    assert idle()  # a quick process that fails is stopped
    monkeypatch.setattr(translating, "_translate_quickly", lambda request, size: False)
    assert translate(text) == quick


def test_a_process_that_has_grown_is_replaced(translate, monkeypatch):
    translating.stop_idle()
    monkeypatch.setattr(translating, "MOST_TRANSLATED", 15)
    translate("first = 1")
    [process] = idle()
    assert "second" in translate("second = 2")
    assert not idle() and process.poll() is not None


def test_an_error_does_not_reach_the_next_source(translate):
    with pytest.raises(BuildError, match="nonsense"):
        translate("cdef nonsense x")
    assert "sense" in translate("sense = 1")


@pytest.mark.parametrize("noticed", [True, False])
def test_a_process_that_has_ended_is_replaced(noticed, translate, monkeypatch):
    translating.warm_up()
    process = idle()[-1]
    process.kill()
    process.wait()
    if not noticed:
        monkeypatch.setattr(process, "poll", lambda: None)
    assert "after" in translate("after = 1")
    assert process not in idle()


def test_threads_get_their_own_answers(translate):
    names = [f"thread_{number}" for number in range(4)]
    with ThreadPoolExecutor(2) as pool:
        texts = pool.map(translate, [f"{name} = 1" for name in names])
    assert [[name for name in names if name in text] for text in texts] == [[n] for n in names]


def test_a_forked_child_leaves_its_parents_process_alone(translate, monkeypatch):
    translating.warm_up()
    parents = idle()
    with monkeypatch.context() as child:
        child.setattr(os, "getpid", lambda: -1)
        translate("child = 1")
        assert not set(idle()) & set(parents)
        translating.stop_idle()
    assert parents[-1].poll() is None


def test_an_idle_process_ends_by_itself(start_python):
    code = (
        f"import os, runpy; script = runpy.run_path({run_cython.__file__!r}); "
        "os.dup2(os.pipe()[0], 0); "  # input that neither comes nor ends
        "wait = script['_next_request']; wait.__globals__['IDLE_SECONDS'] = 0; wait(); 1 / 0"
    )
    assert start_python(code).wait(timeout=120) == 0
