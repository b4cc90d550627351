"""That every pinned package comes as a wheel wherever the book should run. It needs the index."""

import shlex
import shutil
import subprocess
import sys

import pytest

from chapters import ROOT

SYSTEMS = "x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin"


def uv(*arguments, cwd=ROOT):
    command = [sys.executable, "-m", "uv", *arguments, "--no-python-downloads"]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return done.stdout


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize("system", [*SYSTEMS, "x86_64-manylinux_2_28"])
@pytest.mark.parametrize("wanted", ["pyproject.toml --extra dev", "reader.txt --no-deps"])
def test_the_pins_resolve_to_wheels(wanted, system, python):
    options = ["-c", "constraints.txt", "--only-binary", ":all:"]
    options += ["--python-platform", system, "--python-version", python]
    found = uv("pip", "compile", *wanted.split(), *options)
    assert "\nnumpy==2.4.6" in found and "\nclarabel==" in found


def test_the_readers_list_is_what_the_command_at_its_head_gives(tmp_path):
    for name in "pyproject.toml", "constraints.txt", "reader.txt":
        shutil.copy(ROOT / name, tmp_path)
    listed = (ROOT / "reader.txt").read_text("utf-8").splitlines()
    uv(*shlex.split(listed[1].removeprefix("#"))[1:], cwd=tmp_path)
    assert (tmp_path / "reader.txt").read_text("utf-8").splitlines()[2:] == listed[2:]
