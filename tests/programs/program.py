# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the programs as a user would."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class ProgramTest(unittest.TestCase):
    program = ""

    @classmethod
    def setUpClass(cls):
        temporary = tempfile.TemporaryDirectory(prefix="dtm é $x ")
        cls.addClassCleanup(temporary.cleanup)
        cls.folder = Path(temporary.name)

    @classmethod
    def call(cls, *arguments, status=0):
        done = subprocess.run(
            [Path(os.environ["DTM_PROGRAMS"]) / cls.program,
             *map(str, arguments)],
            cwd=cls.folder, capture_output=True, text=True, check=False)
        assert done.returncode == status, (arguments, done)
        return done

    @classmethod
    def summary(cls, *arguments, output="scratch", status=0):
        file = cls.folder / output / "summary.json"
        file.unlink(missing_ok=True)
        cls.messages = cls.call(*arguments, "--output", file.parent,
                                status=status).stderr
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
