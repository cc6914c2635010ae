import os
import time

import pytest

from symgen.native import cache, cache_info, clear_cache, load


def fill(name, size=100, hours_old=0):
    folder = cache.cache_folder() / name
    cache.make_private(folder.parent)
    folder.mkdir()
    (folder / "content").write_bytes(bytes(size))
    os.utime(folder, (time.time() - 3600 * hours_old,) * 2)
    return folder


def test_a_build_evicts_the_least_recently_used_and_abandoned_scratch(monkeypatch, source):
    monkeypatch.setattr(cache, "MAX_BYTES", 250)
    used, unused, recent = (fill(digit * 32, hours_old=9 - int(digit)) for digit in "123")
    abandoned, under_way = fill("scratch-a", hours_old=24), fill("scratch-b")
    list(cache.intact_libraries(used))
    cache.note(used, "used"), cache.note(unused, "unused")
    load("1", lambda: source(1))
    kept = [path for path in (used, unused, recent, abandoned, under_way) if path.exists()]
    assert kept == [used, recent, under_way]
    assert [cache.recall(used.parent, key) for key in ("used", "unused")] == [used, None]


@pytest.mark.parametrize("hard_links", [True, False])
def test_publishing_never_replaces_a_sound_library(hard_links, tmp_path, monkeypatch):
    def publish(name):
        (tmp_path / name).write_bytes(b"the same library")
        return cache.publish(tmp_path / "entry", tmp_path / name)

    def refuse(*paths):
        raise PermissionError

    if not hard_links:
        monkeypatch.setattr(os, "link", refuse)
    first = publish("first.so").stat()
    assert os.path.samestat(publish("second.so").stat(), first)


def test_clearing_removes_kernels_only():
    cache.note(fill("a" * 32, 10), "recipe")
    fill("b" * 32, 20)
    others = [fill("thesis"), fill("scratch-a")]
    assert cache_info()[1:] == (2, 30)
    assert clear_cache()[1:] == (2, 30)
    assert cache_info()[1:] == (0, 0)
    assert all(path.exists() for path in others)
    assert cache.recall(cache.cache_folder(), "recipe") is None


def test_asking_about_an_absent_cache_does_not_create_it(cache_root):
    assert cache_info()[1:] == clear_cache()[1:] == (0, 0)
    assert not cache_root.exists()
