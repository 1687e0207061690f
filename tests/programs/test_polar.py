# SPDX-License-Identifier: LGPL-2.1-or-later
"""dtm-polar: published flows, profile files as people have them, a model and
a search, and bad input."""

import csv
import math
import unittest

from program import ROOT, ProgramTest, settings

NO_REPORT = settings(Report__After_full_solves="false")
NO_BOUNDS = settings(Error_bars__Calibrate="false")
# A solve of this takes a fraction of a second.
CHEAP = settings(Flow__Turbulence="none", Flow__Reynolds_number=200,
                 Mesh__Density=0.5)


def sides(n=30, camber=0.04, thickness=0.12, last=0.1015):
    """The upper and the lower side from the nose, about a parabola."""
    def point(i, sign):
        x = math.sin(math.pi / 2 * i / n)**2
        half = 5 * thickness * (0.2969 * math.sqrt(x) - 0.126 * x
                                - 0.3516 * x**2 + 0.2843 * x**3 - last * x**4)
        return x, 4 * camber * x * (1 - x) + sign * half

    return [[point(i, sign) for i in range(n + 1)] for sign in (1, -1)]


def lines(points, form="{:.6f} {:.6f}"):
    return "".join(form.format(*point) + "\n" for point in points)


UPPER, LOWER = sides()
ROUND = UPPER[::-1] + LOWER[1:]
SELIG = "a profile\n" + lines(ROUND)
# The integral of the thickness.
AREA = 1.2 * (0.2969 * 2 / 3 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4
              - 0.1015 / 5)


class PolarTest(ProgramTest):
    program = "dtm-polar"

    def profile(self, text, name="profile.dat"):
        (self.folder / name).write_bytes(
            text if isinstance(text, bytes) else text.encode())
        return settings(Profile__File=name)

    def outputs(self, *arguments):
        return [result["outputs"] for result in
                self.summary("full", *NO_REPORT, *arguments)["results"]]

    def table(self, folder):
        with open(self.folder / folder / "polar.csv", encoding="utf-8") as f:
            return list(csv.DictReader(f))


class Flows(PolarTest):
    def test_naca_0012(self):
        """CFL3D's values in NASA's Turbulence Modeling Resource."""
        level, lifting = self.outputs(
            "--mu", "0", "--mu", "10",
            *settings(Profile__NACA="0012", Flow__Reynolds_number=6e6))
        self.assertLess(abs(level["lift"]) + abs(level["moment"]), 1e-6)
        self.assert_close(level["drag"], 0.00819, 0.015)
        self.assert_close(level["area"], AREA, 1e-4)
        self.assert_close(lifting["lift"], 1.0909, 0.01)
        self.assert_close(lifting["drag"], 0.01231, 0.05)

    def test_laminar(self):
        found, = self.outputs("--mu", "0", *settings(
            Flow__Turbulence="none", Flow__Reynolds_number=500))
        self.assert_close(found["drag"], 0.176, 0.02)

    def test_thin_airfoil_theory(self):
        """A parabola of height h has the lift 2 pi (alpha + 2 h), and the
        moment -pi h."""
        upper, lower = sides(camber=0.02, thickness=0.03)
        level, lifting = self.outputs(
            *self.profile(lines(upper[::-1] + lower[1:])), "--mu", "0",
            "--mu", "1", *settings(Flow__Reynolds_number=1e7,
                                   Mesh__Density=0.7))
        self.assert_close(level["lift"], 4 * math.pi * 0.02, 0.04)
        self.assert_close(level["moment"], -math.pi * 0.02, 0.04)
        self.assert_close(lifting["lift"] - level["lift"],
                          2 * math.pi * math.radians(1), 0.03)

    def test_an_angle_without_a_steady_flow(self):
        found = self.summary(
            "full", "--mu", "2", "--mu", "40", "--mu", "3", status=1,
            *settings(Mesh__Density=0.4, Solver__Iterations=25))
        statuses = ["ok", "not_converged", "ok"]
        self.assertEqual([r["status"] for r in found["results"]], statuses)
        rows = self.table("scratch")
        self.assertEqual([row["status"] for row in rows], statuses)
        self.assertEqual(rows[1]["lift"], "")
        self.assertEqual(float(rows[2]["lift"]),
                         found["results"][2]["outputs"]["lift"])
        report = (self.folder / "scratch" / "report.html").read_text("utf-8")
        for heading in ("The profile NACA 0012", "The polars",
                        "Along the profile", "The solution"):
            self.assertIn(f"<h2>{heading}</h2>", report)


class Files(PolarTest):
    def test_layouts(self):
        expected, = self.outputs(*self.profile(SELIG), *CHEAP)
        self.assert_close(expected["area"], AREA, 2e-4)
        body = lines(ROUND)
        layouts = {
            "Lednicer": f"L\n31.0 31.0\n\n{lines(UPPER)}\n{lines(LOWER)}",
            "without counts": lines(LOWER) + lines(UPPER),
            "from the tail": lines(UPPER[::-1]) + lines(LOWER[::-1]),
            "backwards": "name\n" + lines(ROUND[::-1]),
            "from the nose": lines(UPPER + LOWER[::-1]),
            "closed by its base": body + lines(ROUND[:1]),
            "with a count": "NACA 4512\nby me, 1 2\n-2 3 -2.5 3.5\n" + body,
            "text after": body + "\n12% thick\n1.000031-->1.00\n2001-05-12\n",
            "short numbers": body.replace("0.", ".").replace(" ", "\t"),
            "Windows": ("é\n" + body).replace("\n", "\r\n").encode("utf-16"),
            "commas": "x,y\n" + lines(ROUND, "{:.6f},{:.6f}"),
            "decimal commas": lines(ROUND, "{:.6f};{:.6f}").replace(".", ","),
            "millimetres": lines([(250 * x + 40, 250 * y - 7)
                                  for x, y in ROUND], "{:.4f} {:.4f} 0"),
            "in percent": "L\n31. 31.\n" + lines(
                [(100 * x, 100 * y) for x, y in UPPER + LOWER]),
            "labels": f"Upper\n{lines(UPPER)}Lower\n{lines(LOWER)}",
            "brackets": lines(ROUND, "{:.6f} 250 ({:.6f})"),
            "Fortran": lines(ROUND, "{:.6E} {:.6E}").replace("E", "D")}
        for name, text in layouts.items():
            with self.subTest(name):
                found, = self.outputs(*self.profile(text), *CHEAP)
                self.assertNotIn("Warning", self.messages)
                for key, value in expected.items():
                    self.assertAlmostEqual(found[key], value, delta=2e-5)

    def test_few_points_and_a_sharp_edge(self):
        many, few = (
            self.outputs(*self.profile(lines(upper[::-1] + lower[1:])),
                         *CHEAP)[0]
            for upper, lower in (sides(n, last=0.1036) for n in (60, 7)))
        self.assert_close(few["area"], many["area"], 2e-3)
        self.assert_close(few["lift"], many["lift"], 1e-2)

    def test_a_flat_bottom_by_its_ends(self):
        top = sides(camber=0, last=0.1036)[0]
        found, = self.outputs(*self.profile(lines(top[::-1] + [(1, 0)])),
                              *CHEAP)
        self.assert_close(found["area"], (AREA - 1.2 * 0.0021 / 5) / 2, 2e-3)

    def test_a_sharp_nose(self):
        arc = [(x, 0.24 * x * (1 - x)) for x, _ in UPPER]
        found, = self.outputs(*self.profile(lines(arc[::-1] + [(1, 0)])),
                              *CHEAP)
        self.assert_close(found["area"], 0.04, 2e-3)

    def test_what_is_left_out_is_told(self):
        camber = lines((x, 0.16 * x * (1 - x)) for x, _ in UPPER)
        for fragment, text in [
                ("from line 64 on", SELIG + "Camber line\n" + camber),
                ('"1.0 ....", begins like', lines(ROUND[:-1]) + "1.0 ....\n"),
                ("line 59 is shorter", lines(ROUND[:-2]))]:
            self.outputs(*self.profile(text), *CHEAP)
            self.assertIn(fragment, self.messages)

    def test_naca_numbers(self):
        """The lift rises with the camber, and the area hardly."""
        found = [self.outputs(*settings(Profile__NACA=number), *CHEAP,
                              "--mu", "0")[0]
                 for number in ("0012", "23012", "4512")]
        for outputs in found:
            self.assert_close(outputs["area"], AREA, 6e-3)
        own, = self.outputs(*self.profile(SELIG), *CHEAP, "--mu", "0")
        self.assert_close(found[2]["moment"], own["moment"], 0.05)
        self.assertTrue(found[2]["moment"] < found[1]["moment"] < -1e-3)

    def test_bad_profiles(self):
        flap = [(1 + 0.3 * x, 0.3 * y - 0.1) for x, y in ROUND]
        crossed = list(ROUND)
        crossed[50] = (crossed[50][0], 0.2)
        for fragment, text in [
                ("no list of points", "a name\n"),
                ("lines 2 to 32 are one side only", "n\n" + lines(UPPER)),
                ("one side ends at line 52", "n\n" + lines(ROUND[:-10])),
                ("crosses itself near line", lines(crossed)),
                ("go on at line", lines(ROUND + flap)),
                ('line 63, "flap"', SELIG + "flap\n" + lines(flap)),
                ("line 63 lies far", SELIG + "999.0 999.0\n" + lines(flap)),
                ('line 12, "0.5 nan"', "n\n" + lines(ROUND[:10]) + "0.5 nan\n"
                 + lines(ROUND[10:])),
                ("sides coincide", lines(UPPER[::-1] + UPPER[1:])),
                ("Mirror it", lines((1 - x, y) for x, y in ROUND))]:
            message = self.refused(fragment, "full", *self.profile(text))
            self.assertIn('"profile.dat"', message)

    def test_bad_entries(self):
        for fragment, entries in [
                ("absent.dat", dict(Profile__File="absent.dat")),
                ("Empty one", dict(Profile__File="a", Profile__NACA=2412)),
                ("four or five digits", dict(Profile__NACA="63-412")),
                ("second digit", dict(Profile__NACA=2012)),
                ("at least 01", dict(Profile__NACA=2400)),
                ("Reynolds number", dict(Flow__Reynolds_number=0)),
                ("one for each", dict(Profile__Shape_modes=3,
                                      Profile__Shape_range="0.01, 0.01")),
                ("the sides can cross at", dict(Profile__Shape_modes=3,
                                                Profile__Shape_range=0.2))]:
            self.refused(fragment, "full", *settings(**entries))
        found = self.summary("full", *CHEAP, *settings(Profile__Shape_modes=1),
                             "--mu", "0,-0.2,-0.2", status=1)
        self.assertEqual(found["results"][0]["status"], "inverted")


class Shapes(PolarTest):
    def test_modes_change_the_area_by_their_integrals(self):
        """Those of sqrt(x) (1 - x)^2 and of x sqrt(x) (1 - x)."""
        plain, changed = self.outputs(
            *CHEAP, *settings(Profile__Shape_modes=2),
            "--mu", "0,0,0,0,0", "--mu", "7,0.02,0,0,-0.01")
        self.assert_close(changed["area"] - plain["area"],
                          0.02 * 16 / 105 - 0.01 * 4 / 35, 1e-3)

    def test_a_turbulent_model(self):
        case = [*self.profile(SELIG, "own.dat"), "--mu", "3.3", *settings(
            Mesh__Density=0.45, Parameters__Angle_of_attack="0, 5")]
        full, = self.outputs(*case)
        self.summary("train", *case, output="model", *settings(
            Training__Snapshots=7, Training__Modes=6) + NO_BOUNDS)
        rows = self.table("model")
        self.assertEqual([rows[i]["angle_of_attack"] for i in (0, 20, 40)],
                         ["0", "2.5", "5"])

        self.profile(lines(ROUND[::2]), "own.dat")
        query = ["solve", "--model", "model/model.h5", "--mu", "3.3"]
        tuned, = self.summary(*query)["results"]
        self.assertIn("has changed since", self.messages)
        (self.folder / "own.dat").unlink()
        general, = self.summary(
            *query, *settings(Queries__Path="fevalues"))["results"]
        for key, value in full.items():
            self.assert_close(tuned["outputs"][key], value, 2e-3)
            self.assert_close(tuned["outputs"][key], general["outputs"][key],
                              1e-6)

    def test_the_optimised_file_has_the_optimum(self):
        found = self.summary(
            ROOT / "applications" / "polar" / "better.prm", *CHEAP,
            *settings(Profile__Shape_modes=2), output="best")
        best = found["results"][0]
        start, = self.outputs(*CHEAP, "--mu", best["mu"][0], *settings(
            Profile__File=ROOT / "applications" / "polar" / "glider.dat"))
        again, = self.outputs(*CHEAP, "--mu", best["mu"][0],
                              *settings(Profile__File="best/optimized.dat"))
        self.assertGreater(again["lift"] / again["drag"],
                           1.015 * start["lift"] / start["drag"])
        self.assertGreater(again["area"], 0.999 * start["area"])
        for key in ("lift", "drag", "area"):
            self.assert_close(again[key], best["outputs"][key], 3e-3)


if __name__ == "__main__":
    unittest.main()
