# SPDX-License-Identifier: LGPL-2.1-or-later
"""Builds a wheel from a git URL, and installs it with pyMOR in a new virtual
environment, in which the other tests of this folder run: install.py FOLDER

With ccache, it compiles little more than the module."""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from program import cmake_setting, git_url_of_a_copy

folder = Path(sys.argv[1])
shutil.rmtree(folder, ignore_errors=True)
venv.create(folder, with_pip=True)
pip = [folder / "bin" / "python", "-m", "pip", "--disable-pip-version-check"]
with tempfile.TemporaryDirectory() as temporary:
    url = git_url_of_a_copy(Path(temporary, "origin"))
    subprocess.run(
        [*pip, "wheel", "--no-deps", "--no-cache-dir", "--wheel-dir", folder,
         f"git+{url}"], check=True, env=os.environ | {
            "SKBUILD_CMAKE_BUILD_TYPE": cmake_setting("CMAKE_BUILD_TYPE"),
            "CMAKE_ARGS": "-DDTM_WARNINGS_AS_ERRORS="
            + cmake_setting("DTM_WARNINGS_AS_ERRORS")})
wheel, = folder.glob("dtm-*.whl")
subprocess.run([*pip, "install", "--quiet", "--no-compile", f"{wheel}[pymor]",
                "mypy"], check=True)
