"""What a wheel holds, and that the package works from one and from a checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAPPED = ("generated", "models", "templates")

USE_THE_MAPPED_FOLDERS = """
import symgen.models.lorenz, symgen.templates
from symgen.generated import probe
print(probe.ANSWER, symgen.templates.__file__)
"""


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the project, with a tiny generated module and a subpackage that nothing lists."""
    folder = tmp_path_factory.mktemp("checkout")
    litter = shutil.ignore_patterns("__pycache__", "*.so", ".*")
    for name in ("symgen", *MAPPED):
        shutil.copytree(ROOT / name, folder / name, ignore=litter)
    for path in (ROOT / "pyproject.toml", *ROOT.glob("*.md")):
        shutil.copy(path, folder)
    (folder / "generated/probe.pyx").write_text("ANSWER = 42\n")
    (folder / "symgen/native/unlisted").mkdir()
    (folder / "symgen/native/unlisted/__init__.py").touch()
    return folder


@pytest.fixture(scope="module")
def installed(checkout, tmp_path_factory):
    """The unpacked wheel, built by way of a source distribution."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation"], cwd=checkout, check=True)
    [wheel] = checkout.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def files(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths if path.is_file()}


def test_the_wheel_holds_every_file_inside_one_package(checkout, installed):
    mapped = {name / path for name in MAPPED for path in files(checkout / name)}
    assert files(installed / "symgen") == files(checkout / "symgen") | mapped
    assert [path.name for path in installed.iterdir() if path.suffix != ".dist-info"] == ["symgen"]


@pytest.mark.parametrize("in_checkout", [False, True])
def test_the_installed_package_works_wherever_python_starts(
    in_checkout, checkout, installed, tmp_path
):
    # -S keeps an editable installation from supplying what the wheel lacks.
    search_path = [str(installed), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    printed = subprocess.check_output(
        [sys.executable, "-S", "-c", USE_THE_MAPPED_FOLDERS],
        cwd=checkout if in_checkout else tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        text=True,
    )
    home = checkout if in_checkout else installed / "symgen"
    assert printed.strip() == f"42 {home / 'templates/__init__.py'}"
