# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sliding boundaries, and shapes that do not move."""

import math
import subprocess
import unittest
from pathlib import Path

from program import ProgramTest, settings, square_mesh

ANSWERS = Path(__file__).resolve().parent / "answers"

# A graded cube, with a lid, a floor and walls.
CUBE = """
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
MeshSize{:} = 0.5; MeshSize{1} = 0.1;
Physical Surface("lid") = {6}; Physical Surface("floor") = {5};
Physical Surface("walls") = {1:4}; Physical Volume(1) = {1};
"""
DOME = """
SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {-1, -1, 0, 2, 1};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
floor[] = Curve In BoundingBox{-2, -0.1, -1, 2, 0.1, 1};
arc[] = Curve{:}; arc[] -= floor[];
Physical Curve("floor") = {floor[]}; Physical Curve("arc") = {arc[]};
Physical Surface(1) = {3}; MeshSize{:} = 0.3;
"""


class Shapes(ProgramTest):
    program = "dtm-diffusion"

    def gmsh(self, geometry, *options):
        (self.folder / "a.geo").write_text(geometry, "utf-8")
        subprocess.run(["gmsh", "-3", "a.geo", *options], cwd=self.folder,
                       check=True, capture_output=True)
        return "--mesh", "a.msh"

    def check_stroke(self, task, mesh, **entries):
        """Between a floor at 0 and a lid at 1, u is linear."""
        for stroke in (-0.6, 0.6):
            outputs = self.summary(task, *mesh, "--mu", stroke, *settings(
                Parameters__Ranges="a: -0.6, 0.6", Diffusion__Source=0,
                **entries))["results"][0]["outputs"]
            tolerance = 1e-9 if task == "full" else 1e-5
            self.assert_close(outputs["volume"], 1 + stroke, tolerance)
            self.assert_close(outputs["energy"], 1 / (1 + stroke), tolerance)

    def test_the_moving_lid(self):
        case = ["full", ANSWERS / "moving_lid.prm", "--mu", -0.05]
        self.refused("Sliding boundaries", *case, status=1)
        self.assert_close(self.summary(*case, *settings(
            Shape__Sliding_boundaries="0, 1"))["results"][0]["outputs"][
                "volume"], 0.95, 1e-12)

    def test_a_turned_cavity(self):
        for triangles, task in [(False, "full"), (True, "train")]:
            (self.folder / "a.msh").write_text(square_mesh(6, 0.7, triangles))
            self.check_stroke(
                task, ("--mesh", "a.msh"), Boundaries__Value="3: 0; 4: 1",
                Boundaries__Insulated="1, 2", Shape__Sliding_boundaries="1, 2",
                Shape__Boundary_displacements="4: -a * sin(.7), a * cos(.7)")

        (self.folder / "a.msh").unlink()
        self.assert_close(self.summary(
            "solve", "--model", "scratch/model.h5", "--mu", 0.3)["results"][0][
                "outputs"]["volume"], 1.3, 1e-5)

    def test_a_turned_and_graded_cube(self):
        mesh = self.gmsh(CUBE, "-format", "msh22")
        turns = [(0, 1, 0.4), (1, 2, 0.9)]

        def turned(x):
            for i, j, angle in turns:
                cos, sin = math.cos(angle), math.sin(angle)
                x[i], x[j] = cos * x[i] - sin * x[j], sin * x[i] + cos * x[j]
            return x

        lines = (self.folder / "a.msh").read_text("utf-8").splitlines()
        for k in range(lines.index("$Nodes") + 2, lines.index("$EndNodes")):
            number, *x = lines[k].split()
            lines[k] = " ".join([number, *map(repr, turned([*map(float, x)]))])
        (self.folder / "a.msh").write_text("\n".join([*lines, ""]), "utf-8")
        self.check_stroke(
            "full", mesh, Boundaries__Value="floor: 0; lid: 1",
            Boundaries__Insulated="walls", Shape__Sliding_boundaries="walls",
            Shape__Boundary_displacements="lid: " + ", ".join(
                f"a * ({n!r})" for n in turned([0, 0, 1])))

    def test_what_cannot_slide(self):
        def refused(fragment, *mesh, **entries):
            self.refused(fragment, "full", *mesh, *settings(
                Parameters__Ranges="a: 0, 0.1", **entries))

        for order in ("1", "2"):
            refused("(arc) is too curved", *self.gmsh(DOME, "-order", order),
                    Shape__Boundary_displacements="floor: 0, a * (1 - x^2)",
                    Shape__Sliding_boundaries="arc")
        refused("off the sliding boundary 0", Shape__Sliding_boundaries="0",
                Shape__Boundary_displacements="3: a, a")
        refused("no effect", Shape__Sliding_boundaries="0")
        refused("Shape/Sliding boundaries", Shape__Sliding_boundaries="0, 3",
                Shape__Boundary_displacements="3: 0, a")

    def test_a_box_without_nodes(self):
        for task in ("train", "full"):
            self.refused("holds no node", task, ANSWERS / "empty_box.prm")

    def test_a_parameter_that_changes_nothing(self):
        warnings = self.summary("train", *settings(
            Parameters__Ranges="a: 0, 1; idle: 0, 1; k: 1, 2; g: 0, 1",
            Shape__Displacement="a * x, 0 * idle", Diffusion__Conductivity="k",
            Boundaries__Value="g * x", Mesh__Subdivisions=3,
            Training__Snapshots=12))["model"]["warnings"]
        self.assertEqual([text.split()[2] for text in warnings
                          if "changes nothing" in text], ["idle"])


if __name__ == "__main__":
    unittest.main()
