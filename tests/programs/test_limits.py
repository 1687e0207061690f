# SPDX-License-Identifier: LGPL-2.1-or-later
"""Limits, long tables, entries without effect, and names that stay text."""

import os
import subprocess
import unittest
from pathlib import Path

from program import ProgramTest, settings

MODEL = ["--model", Path(__file__).resolve().parent / "version_2" / "model.h5"]


class Limits(ProgramTest):
    program = "dtm-airfoil"

    def test_limits(self):
        with open(self.folder / "huge.prm", "wb") as file:
            file.truncate(17 << 20)
        self.refused("limit of 16 MB", "full", "huge.prm")
        (self.folder / "loop.prm").write_text("include loop.prm\n")
        self.refused("includes itself", "full", "loop.prm")
        (self.folder / "line.csv").write_text("1," * 3000000)
        self.refused("longer than the limit", "solve", *MODEL, "--mu-file",
                     "line.csv")
        self.refused("50 million", "full", "--refine", 12)
        self.refused("1000", "train", "--modes", 1001)
        self.refused("100000", "train", *settings(Training__Snapshots=100001))

    def megabytes(self, rows):
        (self.folder / "long.csv").write_text("0.1,0.14,0.2,0.7\n" * rows)
        process = subprocess.Popen(
            self.command("solve", *MODEL, "--mu-file", "long.csv"),
            cwd=self.folder, stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL, env=os.environ | {
                "ASAN_OPTIONS": "quarantine_size_mb=1:detect_leaks=0"})
        _, process.returncode, usage = os.wait4(process.pid, 0)
        self.assertEqual(process.returncode, 0)
        with open(self.folder / "output" / "summary.json", "rb") as file:
            self.assertEqual(sum(b'"ok"' in line for line in file), rows)
        return usage.ru_maxrss / 1000

    def test_a_long_table_streams(self):
        """Held in memory, the further rows would take 40 MB."""
        self.assertLess(self.megabytes(120000) - self.megabytes(20000), 15)

    def test_entries_without_effect(self):
        self.summary("solve", *MODEL, *settings(Training__Snapshots=7,
                                                Sweep__Points=5, Threads=1))
        self.assertIn("Sweep/Points, Training/Snapshots have no effect",
                      self.messages)
        self.summary("full", *settings(Queries__Path="tuned",
                                       Solver__Iterations=3))
        self.assertIn("Queries/Path, Solver/Iterations have no effect",
                      self.messages)

    def test_entries_that_others_switch_off(self):
        self.summary("train", *settings(
            Training__Snapshots=3, Training__Modes=2, Estimator__Parameters=9,
            Error_bars__Calibrate="false", Error_bars__Coverage=0.5,
            Quadrature__Tolerance=1e-6, Quadrature__Accuracy=0.3,
            Element__Degree=1))
        self.assertIn("Error bars/Coverage, Quadrature/Accuracy have no",
                      self.messages)

    def test_decimal_commas(self):
        def energy(size):
            (self.folder / "size.prm").write_text(
                f"subsection Mesh\nset Tip size = {size}\nend")
            return self.summary("full", "size.prm")["results"][0]["outputs"]

        self.assertEqual(energy("0,03"), energy("0.03"))
        self.assertNotEqual(energy("0,03"), energy("0.02"))
        self.refused("Write decimals with a point", "full",
                     *settings(Quadrature__Accuracy="1,000"))

    def test_line_numbers_with_included_files(self):
        (self.folder / "good.prm").write_text("\n\n\nset Threads = 1\n")
        (self.folder / "bad.prm").write_text("include good.prm\nset X = 1\n")
        (self.folder / "top.prm").write_text("\n\n\n\ninclude bad.prm\n")
        self.refused("Line <2> of file <bad.prm>", "full", "top.prm")
        (self.folder / "bad.prm").write_text("subsection Trainig\nend\n")
        self.assertIn("such subsection", self.refused(
            "Line <1> of file <bad.prm", "full", "top.prm"))

    def test_an_included_file_in_another_encoding(self):
        (self.folder / "sub").mkdir()
        (self.folder / "sub" / "a.prm").write_text("include b.prm\n")
        (self.folder / "sub" / "b.prm").write_text(
            "subsection Element\r\nset Degree = 1\r\nend", encoding="utf-16")
        self.assertEqual(
            self.summary("full", "sub/a.prm")["dofs"],
            self.summary("full", *settings(Element__Degree=1))["dofs"])


if __name__ == "__main__":
    unittest.main()
