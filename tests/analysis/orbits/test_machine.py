"""The limits of cgroups, read from trees laid out as Linux lays them out."""

import os

import pytest

from symgen import ModelError
from symgen.analysis.orbits import machine
from symgen.analysis.orbits.machine import thread_count

# A process's groups; its mounts as root, folder and kind; and files that allow 2.5 cores and 1 MB.
LAYOUTS = {
    "version 2, limited above": (
        "0::/slurm/job/step",
        [("/", "v2", "cgroup2 cgroup2 rw")],
        {
            "v2/slurm/job/cpu.max": "250000 100000",
            "v2/slurm/job/memory.max": "1000000",
            "v2/slurm/job/step/cpu.max": "max 100000",
            "v2/slurm/job/step/memory.max": "max",
            "v2/slurm/memory.max": "5000000",
            "v2/slurm/other/memory.max": "1000",
        },
    ),
    "version 2, in a container": (
        "0::/",
        [("/", "v 2", "cgroup2 cgroup2 rw")],
        {"v 2/cpu.max": "250000 100000", "v 2/memory.max": "1000000"},
    ),
    "version 1, nested": (
        "4:memory:/slurm/job\n3:cpuset:/other\n2:cpu,cpuacct:/slurm\n0::/",
        [("/", "m", "cgroup cgroup rw,memory"), ("/", "c", "cgroup cgroup rw,cpu,cpuacct")],
        {
            "m/memory.limit_in_bytes": "9223372036854771712",
            "m/slurm/job/memory.limit_in_bytes": "1000000",
            "m/other/memory.limit_in_bytes": "1000",
            "c/cpu.cfs_quota_us": "-1",
            "c/cpu.cfs_period_us": "100000",
            "c/slurm/cpu.cfs_quota_us": "125000",
            "c/slurm/cpu.cfs_period_us": "50000",
        },
    ),
    "version 1, with a part mounted": (
        "2:cpu,memory:/docker/box/task",
        [("/docker/box", "v1", "cgroup cgroup rw,cpu,memory")],
        {
            "v1/task/memory.limit_in_bytes": "1000000",
            "v1/cpu.cfs_quota_us": "250000",
            "v1/cpu.cfs_period_us": "100000",
        },
    ),
}


@pytest.fixture(autouse=True)
def a_large_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)


@pytest.mark.parametrize(("groups", "mounts", "files"), LAYOUTS.values(), ids=LAYOUTS)
def test_limits_are_found(tmp_path, groups, mounts, files):
    table = ["20 1 8:1 / / rw - ext4 /dev/sda1 rw"]
    for root, folder, kind in mounts:
        place = (tmp_path / folder).as_posix().replace(" ", r"\040")
        table.append(f"30 20 0:30 {root} {place} rw shared:4 - {kind}")
    for name, text in (files | {"cgroup": groups, "mountinfo": "\n".join(table)}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (thread_count(None), machine.usable_memory()) == (3, 1e6)
    with pytest.raises(ModelError, match="would not fit"):
        machine.require_memory(70_000, "The samples", "Ask for fewer.")


def test_a_system_without_cgroups():
    assert thread_count(None) == 64
    assert machine.usable_memory() > 1e8
