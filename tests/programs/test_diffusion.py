# SPDX-License-Identifier: LGPL-2.1-or-later
"""dtm-diffusion: exact solutions, shape maps, meshes and bad input."""

import math
import shutil
import unittest

from program import ROOT, ProgramTest, settings, square_mesh

PUBLIC_MESHES = ROOT.parent / "shared" / "data" / "meshes"
PLATE = ROOT / "applications" / "diffusion"

UCD = """# two cells, one of them clockwise
6 3 0 0 0
10 0 0 0\n20 0.5 0 0\n30 1 0 0\n40 0 1 0\n50 0.5 1 0\n7 1 1 0
1 0 quad 10 20 50 40
2 0 quad 20 50 7 30
3 4 line 10 40
"""
ABAQUS = """*Heading\n*Part, name=P\n*Node
10, 0, 0\n20, 0.5, 0\n30, 1, 0\n40, 0, 1\n50, 0.5, 1\n7, 1, 1
*Element, type=CPS4R
1, 10, 20,\n50, 40
2, 20, 30, 7, 50
*End Part\n*Assembly\n*Instance, name=P-1, part=P\n*End Instance
*Elset, elset=_left, internal, instance=P-1, generate\n1, 1, 1
*Surface, type=ELEMENT, name=SS4\n_left, S4
*End Assembly
"""
VTK = """# vtk DataFile Version 5.1\ntitle\nASCII\nDATASET UNSTRUCTURED_GRID
POINTS 6 double\n0 0 0 0.5 0 0 1 0 0 0 1 0 0.5 1 0 1 1 0
CELLS 4 10\nOFFSETS vtktypeint64\n0 4 8 10
CONNECTIVITY vtktypeint64\n0 1 4 3 1 2 4 5 0 3
CELL_TYPES 3\n9 8 3
CELL_DATA 3\nFIELD FieldData 1\ngmsh:physical 1 3 int\n0 0 4
"""


class Diffusion(ProgramTest):
    program = "dtm-diffusion"

    def energy(self, *arguments, **entries):
        return self.summary("full", *arguments, *settings(**entries))[
            "results"][0]["outputs"]["energy"]

    def write(self, name, text):
        (self.folder / name).write_bytes(text.encode())
        return "--mesh", name

    def test_a_mesh_alone(self):
        """The torsion constant of the unit square, over 4."""
        for triangles in (False, True):
            text = square_mesh(12, 0.3, triangles).replace("\n", "\r\n")
            self.assert_close(self.energy(*self.write("a.msh", text)),
                              0.1405770149 / 4, 1e-4)

    def test_formats(self):
        """u = x - x^2 / 2, which is 0 on boundary 4."""
        for name, text in [("a.inp", UCD), ("b.inp", ABAQUS), ("a.vtk", VTK)]:
            self.assert_close(self.energy(
                *self.write(name, text), Boundaries__Value="4: 0",
                Boundaries__Insulated=0), 1 / 3, 1e-12)
            for fraction in (0.3, 0.45, 0.8):
                self.refused("truncated", "full", *self.write(
                    name, text[:int(fraction * len(text))]))

    def test_public_meshes(self):
        if not PUBLIC_MESHES.is_dir():
            self.skipTest("there are no public meshes beside the project")
        for name, cells in [("lethe_cylinder_structured.msh", 1167),
                            ("lethe_cylinder_unstructured_3d.msh", 1312),
                            ("step35_nsbench2.inp", 60),
                            ("abaqus_2d_pave.inp", 145)]:
            found = self.summary("full", "--mesh", PUBLIC_MESHES / name)
            self.assertEqual(found["cells"], cells)
            self.assertGreater(found["results"][0]["outputs"]["energy"], 0)
        self.summary("full", "--mesh", PUBLIC_MESHES / "pyfr_inc_cylinder.msh")
        self.refused("surface in 3D", "full", "--mesh",
                     PUBLIC_MESHES / "step70_impeller.vtk")

    def test_fluxes_and_materials(self):
        """A bar of length 2 with k = 3 carries a flux of 6: u = 4 - 2 x."""
        bar = dict(Mesh__Shape="cube", Mesh__Subdivisions=2,
                   Parameters__Ranges="l: 1, 3; k: 1, 5", Diffusion__Source=0,
                   Shape__Displacement="(l - 1) * x, 0, 0",
                   Diffusion__Conductivity="k", Boundaries__Flux="0: 2 * k",
                   Boundaries__Insulated="2, 3, 4, 5")
        result = self.summary("full", "--probe", "0.5,0.5,0.5", *settings(
            **bar, Boundaries__Convection="1: 2, -3"))["results"][0]
        self.assert_close(result["probes"][0][0], 3, 1e-12)
        self.assert_close(result["outputs"]["energy"], 24, 1e-12)

        # In the curved sleeve, u = log(r) / 5; outside it, log(r) + constant.
        result = self.summary(
            "full", "--mesh", PLATE / "plate.msh", "--refine", 2, "--probe",
            "0.4,0", *settings(
                Diffusion__Conductivity="sleeve: 5; 1", Diffusion__Source=0,
                Boundaries__Value="pipe: log(0.6) / 5; "
                "rim: log(4 * (x^2 + y^2)) / 2"))["results"][0]
        self.assert_close(result["probes"][0][0], math.log(0.8) / 5, 2e-3)

    def test_each_map_gives_the_same_rectangle(self):
        """With u = y, the energy is the area."""
        for entries in [
                dict(Shape__Displacement="a * x, 0"),
                dict(Shape__Boundary_displacements="1, 2, 3: a * x, 0"),
                {"Shape__Free-form_box": "0, 0, 1, 1",
                 "Shape__Free-form_points": "2, 2",
                 "Shape__Free-form_motions": "1, 0: a, 0; 1, 1: a, 0"},
                dict(Shape__Radial_points="0,0; 0,1; 1,0: a,0; 1,1: a,0"),
                dict(Shape__Regions="0,0, 1+a,0, 0,1, 1+a,1 | 1: 1+a, t",
                     Shape__Reference_parameter=0),
                dict(Shape__Displacement="a * x / 2, 0",
                     Shape__Radial_points="0,0; 0,1; 1,0: a/2,0")]:
            self.assert_close(self.energy(
                "--mu", 0.25, Parameters__Ranges="a: 0, 1",
                Diffusion__Source=0, Boundaries__Value="y", **entries),
                1.25, 1e-10)

    def test_a_model_answers_without_its_mesh(self):
        shutil.copy(PLATE / "plate.msh", self.folder / "gone.msh")
        case = ["--mesh", "gone.msh", "--refine", 1, "--mu", 0.3, *settings(
            Parameters__Ranges="a: 0, 0.5", Shape__Displacement="a * x, 0",
            Shape__Boundary_displacements="pipe: 0, a / 9",
            Diffusion__Conductivity="1 + a * x^2", Boundaries__Insulated="rim",
            Boundaries__Value="pipe: a * y")]
        self.summary("train", *case, "--modes", 6, output="kept")
        exact = self.energy(*case)
        self.assertGreater(self.summary(
            "benchmark", "--model", "kept/model.h5")["benchmark"]["tuned"], 0)
        (self.folder / "gone.msh").unlink()
        result = self.summary("solve", "--model", "kept/model.h5", "--mu",
                              0.3)["results"][0]
        self.assert_close(result["outputs"]["energy"], exact, 1e-5)

    def test_bad_meshes(self):
        good = square_mesh(1, 0, False)
        for fragment, text in [
                ("truncated", good[:-30]),
                ("truncated", good.replace("\n4 1.0 1.0 0\n", "\n")),
                ("surface in 3D", good.replace("1.0 1.0 0\n", "1.0 1.0 1\n")),
                ("degenerate", good.replace("1.0 1.0 0\n", "0.5 0.5 0\n")),
                ("degenerate", good.replace("9 1 2 4 3", "9 1 2 2 3")),
                ("overlap", square_mesh(2, 0, True).replace(
                    "5 0.5 0.5 0", "5 1.2 0.45 0")),
                ("truncated", 'Printf("a script") > "ran";')]:
            self.refused(fragment, "full", *self.write("bad.msh", text))
        self.assertFalse((self.folder / "ran").exists())

    def test_suspect_meshes(self):
        self.energy(*self.write("slit.inp", UCD.replace(
            "6 3 0 0 0", "7 3 0 0 0\n21 0.5 0 0").replace("d 20", "d 21")))
        self.assertIn("boundaries that touch at (0.5 0)", self.messages)
        self.refused("coordinate system", "full", *self.write(
            "a.inp", ABAQUS.replace("*Node", "*Node, system=C")))
        self.refused("singular", "full", status=1, *settings(
            Boundaries__Convection="0, 1"))

    def test_bad_entries(self):
        def refused(fragment, status=2, **entries):
            self.refused(fragment, "train", *settings(**entries),
                         status=status)

        refused("Boundary 1 has no condition", Boundaries__Value="0: 1")
        refused("do not determine", Boundaries__Flux="1")
        refused("must be positive", Diffusion__Conductivity="x - 0.5")
        refused("unknown material", Diffusion__Source="copper: 1")
        refused("NaN", Diffusion__Source="sqrt(-x)")
        refused("cannot name", Parameters__Ranges="x: 0, 1")
        refused("has 1 values", Shape__Displacement="x")
        refused("assigns", Shape__Displacement="x = 1, 0")
        refused("no effect", Shape__Radial_radius=1)
        refused("is inverted at a = -1.01", status=1,
                Parameters__Ranges="a: -1.01, 9", Shape__Displacement="a*x, 0")


if __name__ == "__main__":
    unittest.main()
