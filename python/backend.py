"""Maturin's build backend, with the `conclia` binary added to the wheel.

Maturin packs a module or a binary, not both. A real binary starts sooner than a Python script, and
links to it can stand in for other solvers.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import maturin

get_requires_for_build_sdist = maturin.get_requires_for_build_sdist
get_requires_for_build_wheel = maturin.get_requires_for_build_wheel

DATA = Path(__file__).parent / "data"


def build_sdist(sdist_directory: str, config_settings: dict[str, Any] | None = None) -> str:
    DATA.mkdir(exist_ok=True)
    return str(maturin.build_sdist(sdist_directory, config_settings))


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """The setting `profile` names a Cargo profile other than `release`."""
    profile = (config_settings or {}).get("profile", "release")
    # The package uses the library of the z3-solver wheel, so the build need not fetch one.
    os.environ.setdefault("CONCLIA_FETCH_Z3", "0")
    command = ["cargo", "build", "--locked", "--workspace", "--profile", profile]
    messages = subprocess.check_output([*command, "--message-format=json-render-diagnostics"], text=True)
    binary = next(filter(None, (json.loads(line).get("executable") for line in messages.splitlines())))
    (DATA / "scripts").mkdir(parents=True, exist_ok=True)
    shutil.copy(binary, DATA / "scripts")
    try:
        settings = {"build-args": f"--profile {profile}"}
        return str(maturin.build_wheel(wheel_directory, settings, metadata_directory))
    finally:
        shutil.rmtree(DATA)
