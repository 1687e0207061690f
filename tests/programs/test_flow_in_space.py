# SPDX-License-Identifier: LGPL-2.1-or-later
"""dtm-flow in 3D: published and exact flows, turbulence, the Krylov solver
and reduced models."""

import math
import subprocess
import unittest

from program import ROOT, ProgramTest, settings

FILES = ROOT / "applications" / "flow"
NO_REPORT = settings(Report__After_full_solves="false")
NO_BOUNDS = settings(Error_bars__Calibrate="false")
KRYLOV = settings(Solver__Linear_solver="multigrid")

# A pipe of water in SI units, 2 cm wide and 3 cm long, away from the origin.
PIPE = """SetFactory("OpenCASCADE");
Cylinder(1) = {1, 2, 3, 0.03, 0, 0, 0.01};
Physical Surface("wall") = {1};
Physical Surface("ends") = {2, 3};
Physical Volume("water") = {1};
Mesh.MeshSizeMax = 0.004;
Mesh.ElementOrder = 2;
"""
IN_THE_PIPE = settings(
    Flow__Viscosity=1e-6, Boundaries__Wall="wall", Forces__Boundaries="wall",
    Boundaries__Velocity=(
        "ends: 2e-3 * (1 - ((y - 2)^2 + (z - 3)^2) / 1e-4), 0, 0"),
    Flow__Pressure_reference="1, 2, 3")


def slab(hexahedra, depth=True):
    """A rectangle of 3 by 1 with layers along its floor, and half as deep."""
    text = """Point(1) = {0, 0, 0}; Point(2) = {3, 0, 0};
Point(3) = {3, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 6;
Transfinite Curve{2, 4} = 8 Using Progression 1.6;
Transfinite Surface{1};
""" + ("Recombine Surface{1};\n" if hexahedra else "")
    if not depth:
        return text + """Physical Curve("floor") = {1};
Physical Curve("outlet") = {2}; Physical Curve("top") = {3};
Physical Curve("inlet") = {4}; Physical Surface("air") = {1};
"""
    return text + f"""e[] = Extrude {{0, 0, 0.5}} {{
  Surface{{1}}; Layers{{2}}; {"Recombine;" if hexahedra else ""} }};
""" + """Physical Surface("floor") = {e[2]};
Physical Surface("outlet") = {e[3]}; Physical Surface("top") = {e[4]};
Physical Surface("inlet") = {e[5]}; Physical Surface("sides") = {1, e[0]};
Physical Volume("air") = {e[1]};
"""


def turbulent(in_space):
    stream = "1, 0, 0" if in_space else "1, 0"
    return settings(
        Flow__Viscosity=1e-3, Flow__Turbulence="spalart-allmaras",
        Flow__Inflow_viscosity_ratio=30, Flow__Initial_velocity=stream,
        Boundaries__Velocity=f"inlet: tanh(10 * y){stream[1:]}",
        Boundaries__Wall="floor", Boundaries__Traction_free="outlet",
        Boundaries__Symmetry="top, sides" if in_space else "top",
        Forces__Boundaries="floor", Forces__Reference_speed=1,
        **({"Forces__Reference_area": 0.5} if in_space
           else {"Forces__Reference_length": 1}))


class FlowInSpace(ProgramTest):
    program = "dtm-flow"

    def mesh(self, geometry):
        (self.folder / "m.geo").write_text(geometry, "utf-8")
        subprocess.run(["gmsh", "-3", "m.geo", "-o", "m.msh"], check=True,
                       cwd=self.folder, capture_output=True)
        return ["--mesh", "m.msh", *NO_REPORT]

    def test_cylinder(self):
        """The benchmark 3D-1Z, by Braack and Richter's values."""
        result, = self.summary(FILES / "cylinder_3d.prm")["results"]
        self.assert_close(result["outputs"]["drag"], 6.18533, 5e-4)
        self.assert_close(result["outputs"]["lift"], 0.009401, 2e-2)
        self.assertLess(abs(result["outputs"]["side"]), 1e-8)
        front, back = result["probes"]
        self.assert_close(front[3] - back[3], 0.1710, 1.2e-2)
        self.assertLess(max(result["krylov_iterations"]), 26)
        self.assertIn("The field p", (
            self.folder / "scratch" / "report.html").read_text("utf-8"))

    def test_a_pipe_on_curved_tetrahedra(self):
        """Hagen and Poiseuille's flow, by both solvers and on two ranks."""
        pipe = ["full", *self.mesh(PIPE), *IN_THE_PIPE, "--probe", "1.005,2,3",
                "--probe", "1.025,2.005,3"]
        direct, = self.summary(*pipe)["results"]
        front, back = direct["probes"]
        self.assert_close(front[0], 2e-3, 1e-3)
        self.assert_close(back[0], 1.5e-3, 2e-3)
        self.assert_close(front[3] - back[3], 4e-6 * 2e-3 / 1e-4 * 0.02, 3e-3)
        self.assertNotIn("krylov_iterations", direct)
        for ranks in (0, 2):
            found, = self.summary(*pipe, *KRYLOV, ranks=ranks)["results"]
            self.assertLess(max(found["krylov_iterations"]), 40)
            self.assert_close(found["probes"][1][3], back[3], 1e-6)

    def test_a_plane_flow_with_every_condition(self):
        """It lies in the elements' space."""
        for hexahedra in (True, False):
            result, = self.summary(
                "full", *self.mesh(slab(hexahedra)), "--probe", "2,0.4,0.2",
                *settings(
                    Flow__Viscosity=0.1, Boundaries__Wall="floor",
                    Boundaries__Symmetry="top, sides",
                    Boundaries__Velocity="inlet, outlet: y * (2 - y), 0, 0",
                    Forces__Reference_speed=1,
                    Forces__Skin_friction_point="1.5, 0, 0.25",
                    Forces__Skin_friction_radius=0.8))["results"]
            for value, exact in zip(result["probes"][0], [0.64, 0, 0, -0.4],
                                    strict=True):
                self.assertAlmostEqual(value, exact, delta=1e-7)
            self.assert_close(result["outputs"]["skin_friction"], 0.4, 1e-6)

    def test_turbulence_as_in_the_plane(self):
        """The stabilisation feels the depth a little."""
        plane, = self.summary("full", *self.mesh(slab(True, False)),
                              *turbulent(False), "--probe", "2,0.2")["results"]
        for hexahedra, tolerance in [(True, 5e-3), (False, 5e-2)]:
            found, = self.summary(
                "full", *self.mesh(slab(hexahedra)), *turbulent(True), *KRYLOV,
                "--probe", "2,0.2,0.1")["results"]
            self.assert_close(found["outputs"]["drag"],
                              plane["outputs"]["drag"], tolerance)
            self.assert_close(found["probes"][0][4], plane["probes"][0][3],
                              tolerance)

    def test_a_model_with_a_wall_that_bends(self):
        case = [*self.mesh(slab(True)), *turbulent(True), "--mu", "0.07",
                "--gradients", *settings(
                    Parameters__Ranges="bump: 0, 0.1", Shape__Displacement=(
                        f"0, bump * sin({math.pi / 3!r} * x)^2 * (1 - y), 0"))]
        direct, = self.summary("full", *case)["results"]
        krylov, = self.summary("full", *case, *KRYLOV)["results"]
        self.assert_close(krylov["gradients"]["drag"][0],
                          direct["gradients"]["drag"][0], 1e-6)
        self.summary("train", *case, output="model", *settings(
            Training__Snapshots=5, Training__Sampling="grid",
            Training__Modes=4, Estimator__Parameters=12) + NO_BOUNDS)
        tuned, general = (
            self.summary("solve", "--model", "model/model.h5", "--mu", "0.07",
                         *settings(Queries__Path=path))["results"][0]
            for path in ("tuned", "fevalues"))
        self.assert_close(tuned["outputs"]["drag"],
                          direct["outputs"]["drag"], 1e-4)
        self.assert_close(tuned["outputs"]["drag"],
                          general["outputs"]["drag"], 1e-7)

    def test_bad_input(self):
        def refused(fragment, **entries):
            self.refused(fragment, FILES / "cylinder_3d.prm",
                         *settings(Mesh__Refinements=0, **entries))

        refused("has 2 values", Boundaries__Velocity="0: 1, 0")
        refused("needs three coordinates", Flow__Initial_velocity="1, 0")
        refused("Reference area must be positive", Forces__Reference_area=0)
        refused("net outflow of -0.0336", Boundaries__Traction_free="",
                Boundaries__Wall="1, 2, 3")
        self.summary(FILES / "cylinder_3d.prm", *NO_REPORT, *settings(
            Mesh__Refinements=0, Forces__Reference_length=2))
        self.assertIn("Reference length has no effect in 3D", self.messages)


if __name__ == "__main__":
    unittest.main()
