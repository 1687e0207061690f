# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the programs as a user would."""

import json
import math
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def cmake_setting(name):
    cache = Path(os.environ["DTM_PROGRAMS"]).parent / "CMakeCache.txt"
    return re.search(f"^{name}:\\w+=(.*)", cache.read_text("utf-8"), re.M)[1]


def git_url_of_a_copy(origin):
    """The sources as they are now, in a new repository."""
    for name in ("applications", "benchmarks", "cmake", "doc", "include",
                 "python", "source"):
        shutil.copytree(ROOT / name, origin / name)
    for name in (".gitignore", "CMakeLists.txt", "LICENSE", "README.md",
                 "pyproject.toml"):
        shutil.copy(ROOT / name, origin)
    for words in (["init", "--initial-branch=main"], ["add", "."],
                  ["commit", "-m", "All"]):
        subprocess.run(["git", "-C", origin, "-c", "user.name=test", "-c",
                        "user.email=test@example.org", *words],
                       check=True, capture_output=True)
    return origin.as_uri()


def has_cubic_triangles():
    text = subprocess.check_output(
        [Path(os.environ["DTM_PROGRAMS"], "dtm-airfoil"), "--version"],
        text=True)
    return [int(n) for n in text.split()[-1].split(".")[:2]] >= [9, 6]


class ProgramTest(unittest.TestCase):
    program = ""
    prefix = "dtm é $x "

    @classmethod
    def setUpClass(cls):
        temporary = tempfile.TemporaryDirectory(prefix=cls.prefix)
        cls.addClassCleanup(temporary.cleanup)
        cls.folder = Path(temporary.name)

    @classmethod
    def command(cls, *arguments, ranks=0):
        launcher = [os.environ["DTM_MPIEXEC"], "-n", ranks] if ranks else []
        return list(map(str, [
            *launcher, Path(os.environ["DTM_PROGRAMS"]) / cls.program,
            *arguments]))

    @classmethod
    def call(cls, *arguments, status=0, ranks=0):
        done = subprocess.run(
            cls.command(*arguments, ranks=ranks), timeout=1200,
            cwd=cls.folder, capture_output=True, text=True, check=False)
        assert done.returncode == status, (arguments, done)
        return done

    @classmethod
    def summary(cls, *arguments, output="scratch", status=0, ranks=0):
        file = cls.folder / output / "summary.json"
        file.unlink(missing_ok=True)
        cls.messages = cls.call(*arguments, "--output", file.parent,
                                status=status, ranks=ranks).stderr
        return json.loads(file.read_text(encoding="utf-8"))

    def refused(self, fragment, *arguments, status=2):
        with self.subTest(arguments=arguments):
            message = self.call(*arguments, status=status).stderr
            self.assertIn(fragment, message)
            self.assertNotIn("HDF5-DIAG", message)
            return message

    def assert_close(self, value, expected, relative):
        self.assertLessEqual(abs(value - expected), relative * abs(expected))


def settings(**entries):
    """--set options. In a key, __ stands for / and _ for a space."""
    return [word for key, value in entries.items() for word in (
        "--set", key.replace("__", "/").replace("_", " ") + f"={value}")]


def square_mesh(n, angle, triangles):
    """The unit square, turned, in Gmsh's format. Its boundaries are left 1,
    right 2, bottom 3 and top 4."""
    cos, sin = math.cos(angle), math.sin(angle)
    nodes = [f"{1 + i + (n + 1) * j} {(cos * i - sin * j) / n!r} "
             f"{(sin * i + cos * j) / n!r} 0"
             for j in range(n + 1) for i in range(n + 1)]
    elements = []

    def add(kind, tag, *corners):
        numbers = " ".join(str(1 + i + (n + 1) * j) for i, j in corners)
        elements.append(f"{len(elements) + 1} {kind} 2 {tag} {tag} {numbers}")

    for k in range(n):
        add(1, 1, (0, k), (0, k + 1))
        add(1, 2, (n, k), (n, k + 1))
        add(1, 3, (k, 0), (k + 1, 0))
        add(1, 4, (k, n), (k + 1, n))
    for i in range(n):
        for j in range(n):
            a, b, c, d = (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)
            if triangles:
                add(2, 9, a, b, c)
                add(2, 9, a, c, d)
            else:
                add(3, 9, a, b, c, d)
    return "\n".join(
        ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)),
         *nodes, "$EndNodes", "$Elements", str(len(elements)), *elements,
         "$EndElements", ""])
