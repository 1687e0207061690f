# SPDX-License-Identifier: LGPL-2.1-or-later
"""The tutorials and shipped cases on small meshes, and the study of the two
orders of mapping and discretising."""

import math
import re
import unittest

from program import ROOT, ProgramTest, settings


class Tutorials(ProgramTest):
    def study(self, program, *arguments, refinements=0):
        Tutorials.program = program
        found = self.summary("study", *arguments, *settings(
            Mesh__Refinements=refinements, Study__Modes="",
            Study__Tolerances="", Study__Test_parameters=4))
        row, = found["study"]
        self.assertLess(row["error"], min(1e-3, 3 * row["error_projection"]))
        self.assertLess(row["sampled_cells"], found["cells"])
        self.assertIn("The sampled cells", (
            self.folder / "scratch" / "report.html").read_text("utf-8"))
        return found

    def full(self, *arguments):
        return self.summary("full", *arguments, *settings(
            Mesh__Refinements=0))["results"][0]

    def test_poisson(self):
        self.study("dtm-poisson")
        # The top of u lies on the line of symmetry, in this stretch of it.
        probes = [word for i in range(40)
                  for word in ("--probe", f"0.7,{0.5 + i / 200}")]
        top = max(self.full("--mu", "0.3,1.4", *probes)["probes"])[0]

        Tutorials.program = "poisson-before"
        before = self.call().stdout
        self.assert_close(float(before.split()[-1]), 0.0736713533, 1e-5)
        Tutorials.program = "poisson-after"
        after = self.call().stdout
        self.assertTrue(after.startswith(before))
        self.assert_close(float(after.split()[-1]), top, 1e-3)

    def test_elasticity(self):
        self.study("dtm-elasticity")
        # Timoshenko's beam, with its two materials.
        bending = 12e-3 / 8 * (4**4 - 2**4 + 2**4 / 0.35)
        shear = 1e-3 * 1.2 * 2.6 / 2 * (4**2 - 2**2 + 2**2 / 0.35)
        tip = self.full("--mu", "0,1", "--probe", "4,0.5,0.5")["probes"][0]
        self.assert_close(tip[2], -(bending + shear), 0.06)

    def test_supg(self):
        self.study("dtm-supg")
        # Away from the layers, u grows along the wind at the rate f / |b|.
        probe = self.full("--mu", "0,0", "--probe", "0.75,0.15")["probes"][0]
        self.assert_close(probe[0], 0.25, 1e-2)

    def test_stokes(self):
        row, = self.study("dtm-stokes")["study"]
        self.assertLess(row["field_errors"]["p"], 1e-3)
        probe = self.full("--mu", "0,0", "--probe", "1,0.25")["probes"][0]
        for value, poiseuille in zip(probe, [0.75, 0, 16]):
            self.assertAlmostEqual(value, poiseuille, delta=1e-9)

    def test_dg(self):
        found = self.study("dtm-dg")
        self.assertGreater(found["model"]["neighbor_cells"], 0)

    def test_darcy(self):
        self.study("dtm-darcy")
        self.assert_close(self.full("--mu", "0,0,0.5")["outputs"]["discharge"],
                          0.25, 1e-12)

    def test_cavity(self):
        Tutorials.program = "dtm-cavity"
        found = self.summary("train", "--mu", "1,1", "--fields", *settings(
            Mesh__Refinements=3))["results"][0]
        self.assertEqual(found["status"], "ok")
        for value, exact, error in zip(
                found["outputs"].values(),
                [1.4756218, 3.5340314, math.pi ** 2, math.pi ** 2, 11.389479],
                [5e-3, 1e-3, 1e-3, 1e-3, 1e-3]):
            self.assert_close(value, exact, error)

    def test_heat(self):
        self.study("dtm-heat")
        # The mean of a pulse that has died away obeys the steady equation,
        # with a root that is 15 K warm: that of a straight fin.
        found = self.full("--mu", "0.03,0")["outputs"]
        m, tip = math.sqrt(100 / (200 * 0.003)), 0.003
        self.assert_close(
            found["mean_cooling"],
            15 * 200 * 0.006 * m * math.tanh(m * (0.03 + tip)), 2e-3)

    def test_shipped_cases(self):
        cases = ROOT / "applications"
        self.study("dtm-diffusion", cases / "diffusion" / "plate.prm",
                   refinements=2)
        self.study("dtm-flow", cases / "flow" / "ellipse.prm", refinements=1)

    def test_two_orders(self):
        Tutorials.program = "dtm-two-orders"
        text = self.call().stdout
        self.assertLess(float(re.search(r"quadratic +(\S+)", text)[1]), 1e-13)
        self.assertGreater(float(re.search(r"sine +(\S+)", text)[1]), 1e-6)

        rows = {int(row[0]): row[1:] for row in re.findall(
            r"^ +(\d+) +(\S+) +(\S+) +(\S+)$", text, re.M)}

        def order(column):
            return math.log2(float(rows[8][column])
                             / float(rows[256][column])) / 5

        self.assertAlmostEqual(order(0), 4, delta=0.1)
        self.assertLess(order(1), 3.5)
        self.assertIn("inverted", [row[1] for row in rows.values()])
        self.assertLess(order(2), 2)
        self.assertIn("a = 0.05: valid", text)
        self.assertIn("a = 0.2: Cell 0 is inverted", text)


if __name__ == "__main__":
    unittest.main()
