# SPDX-License-Identifier: LGPL-2.1-or-later
"""Mesh files as other programs write them."""

import math
import re
import subprocess
import unittest
from pathlib import Path

from program import ProgramTest, settings

HERE = Path(__file__).resolve().parent

# Every bar is 2 long, with a section of 1. From 0 to 1, u has the energy 1/2.
PLANE = """
Point(1) = {0, 0, 0, 0.3}; Point(2) = {2, 0, 0, 0.4};
Point(3) = {2, 1, 0, 0.2}; Point(4) = {0, 1, 0, 0.3};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
"""
PLANE_GROUPS = """
Physical Curve("left", 1) = {4}; Physical Curve("right", 2) = {2};
Physical Curve("rest", 3) = {1, 3}; Physical Surface("bar", 1) = {1};
"""
SOLID_GROUPS = """
Physical Surface("left", 1) = {s[5]}; Physical Surface("right", 2) = {s[3]};
Physical Surface("rest", 3) = {1, s[0], s[2], s[4]};
Physical Volume("bar", 1) = {s[1]};
"""
MIXED = "Recombine Surface{1}; Mesh.RecombinationAlgorithm = 0;"
QUADS = "Transfinite Curve{1:4} = 4; Transfinite Surface{1}; " + MIXED
BARS = {
    "triangles": PLANE + PLANE_GROUPS,
    "mixed": PLANE + MIXED + PLANE_GROUPS,
    "quadrilaterals": PLANE + QUADS + PLANE_GROUPS,
    "tetrahedra": PLANE + "s[] = Extrude{0, 0, 1}{Surface{1};};"
    "Mesh.CharacteristicLengthFactor = 2;" + SOLID_GROUPS,
    "hexahedra": PLANE + QUADS + "s[] = Extrude{0, 0, 1}"
    "{Surface{1}; Layers{2}; Recombine;};" + SOLID_GROUPS}

NODES = "*Node\n" + "".join(
    f"{1 + i + 3 * j}, {i + (0.2 if (i, j) == (1, 1) else 0)}, {j / 2}\n"
    for j in range(3) for i in range(3))
ELEMENTS = ("*Element, type=CPS4R\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n"
            "3, 4, 5, 8, 7\n4, 5, 6, 9, 8\n")
NODE_SETS = "*Nset, nset=left\n1, 4, 7\n*Nset, nset=right, generate\n3, 9, 3\n"
SURFACES = ("*Surface, name=left\nwest, S4\n*Surface, name=right\n2, S2\n"
            "4, S2\n")
WEST = "*Elset, elset=west\n1, 3\n"


def assembly(part, instance="", sets=""):
    return (f"*Part, name=P\n{NODES}{ELEMENTS}{part}*End Part\n*Assembly, "
            f"name=A\n*Instance, name=P-1, part=P\n{instance}*End Instance\n"
            f"{sets}*End Assembly\n")


DECKS = {
    "node sets": NODES + ELEMENTS + NODE_SETS,
    "a part's node sets": assembly(NODE_SETS),
    "the assembly's node sets": assembly(
        "", sets=NODE_SETS.replace("nset=", "instance=P-1, nset=")),
    "a part's sets in the assembly's": assembly(
        NODE_SETS.replace("=left", "=l").replace("=right", "=r"),
        sets="*Nset, nset=left\nP-1.l\n*Nset, nset=right\nP-1.r\n"),
    "an instance moved and turned": assembly(
        WEST + SURFACES, "5., 1e3, 0.\n1, 2, 0, 1, 2, 1, 33.\n"),
    "a set before its surface": NODES + ELEMENTS + WEST + SURFACES,
    "a set after its surface": NODES + ELEMENTS + SURFACES + WEST,
    "sets before the elements": NODE_SETS + NODES + ELEMENTS,
    "a continued keyword": NODES + ELEMENTS.replace(", type", ",\n type")
    + NODE_SETS,
    "blank fields": NODES.replace(" 0,", " ,").replace(" 0.0\n", "\n")
    + ELEMENTS + NODE_SETS,
    "Fortran exponents": NODES.replace("0.5", "5.D-1").replace(
        "1.2", "0.12+01") + ELEMENTS + NODE_SETS,
    "collapsed quadrilaterals": NODES + ELEMENTS.replace(
        "4, 5, 6, 9, 8", "4, 5, 6, 9, 9\n5, 5, 9, 8, 8") + NODE_SETS,
    "a triangle among quadrilaterals": NODES + ELEMENTS.replace(
        "4, 5, 6, 9, 8", "*Element, type=CPS3\n4, 5, 6, 9\n5, 5, 9, 8")
    + NODE_SETS}


class Meshes(ProgramTest):
    program = "dtm-diffusion"

    def solve(self, mesh, *arguments, **entries):
        return self.summary("full", "--mesh", mesh, *arguments,
                            *settings(**entries))["results"][0]

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, "utf-8")
        return name

    def gmsh(self, geometry, name, *options):
        subprocess.run(["gmsh", "-3", self.write("bar.geo", geometry), "-o",
                        name, *options], cwd=self.folder, check=True,
                       capture_output=True)
        return name

    def check_bar(self, mesh, ends="left: 0; right: 1", rest="rest"):
        outputs = self.solve(mesh, Diffusion__Source=0, Boundaries__Value=ends,
                             Boundaries__Insulated=rest)["outputs"]
        self.assert_close(outputs["energy"], 0.5, 1e-10)
        self.assert_close(outputs["volume"], 2, 1e-10)

    def test_bars_from_gmsh(self):
        for kind, geometry in BARS.items():
            for name, *options in [
                    ("a.msh", "-format", "msh22", "-part", "3"),
                    ("a.msh", "-format", "msh41", "-part", "3"),
                    ("a.msh", "-part", "2", "-part_ghosts", "-bin"),
                    ("a.inp",), ("a.inp", "-order", "2"),
                    ("a.vtk", "-order", "2")]:
                with self.subTest(kind=kind, name=name, options=options):
                    self.gmsh(geometry, name, *options)
                    if name == "a.vtk":
                        self.check_bar(name, "1: 0; 2: 1", "3")
                    else:
                        self.check_bar(name)

    def test_a_number_means_the_physical_group(self):
        unnamed = re.sub(r'"\w+", ', "", BARS["triangles"])
        self.check_bar(self.gmsh(unnamed, "a.inp"), "1: 0; 2: 1", "3")
        self.check_bar(HERE / "meshes" / "gmsh_export.inp", "1: 0; 2: 1",
                       "3, 4")

    def test_groups_named_by_numbers(self):
        named = BARS["triangles"].replace('"left", 1', '"0", 18').replace(
            '"right"', '"7"').replace('Physical Curve("rest", 3)', 'unused[]')
        self.check_bar(self.gmsh(named, "a.msh"), "0: 0; 7: 1", "untagged")
        self.check_bar(self.gmsh(BARS["triangles"].replace('"rest"', '"2"'),
                                 "a.msh"), "1: 0; 2: 1", "3")
        self.assertIn("the number of another", self.messages)

    def test_bars_from_abaqus(self):
        for variation, deck in DECKS.items():
            with self.subTest(variation):
                self.check_bar(self.write("a.inp", deck), rest="0")

    def test_an_instances_name_may_stand_in_front(self):
        for part in (NODE_SETS, WEST + SURFACES):
            self.check_bar(self.write("a.inp", assembly(part)),
                           "P-1.left: 0; p-1.RIGHT: 1", "0")
        self.refused("unknown boundary", "full", "--mesh", "a.inp",
                     *settings(Boundaries__Value="P-2.left: 0"))

    def test_a_node_set_with_middle_nodes(self):
        """Its vertices alone would hold all four sides."""
        self.write("a.inp", NODES.replace("5, 1.2, 0.5\n", "")
                   + "*Element, type=CPS8\n1, 1, 3, 9, 7, 2, 6, 8, 4\n"
                   "*Nset, nset=ends\n1, 4, 7, 3, 6, 9\n")
        self.check_bar("a.inp", "ends: x / 2", "0")

    def test_what_is_left_out_gets_a_warning(self):
        for fragment, more in [
                ("no sides", "*Element, type=T2D2, elset=rod\n9, 1, 5\n"),
                ("node 77", "*Nset, nset=left\n77\n")]:
            self.check_bar(self.write(
                "a.inp", NODES + ELEMENTS + more + NODE_SETS), rest="0")
            self.assertIn(fragment, self.messages)
        self.refused("*PARAMETER", "full", "--mesh", self.write(
            "a.inp", NODES.replace("1.2", "<w>") + ELEMENTS))

    def test_instances_move_and_then_turn(self):
        self.write("a.inp", assembly("", "1, 0, 0\n0, 0, 0, 0, 0, 1, 90\n"))
        # The bar then fills [-1, 0] x [1, 3].
        self.assert_close(self.solve(
            "a.inp", Diffusion__Source=0, Boundaries__Value="x + 10 * y")[
                "outputs"]["integral"], 2 * 19.5, 1e-12)
        self.assert_close(self.solve(
            HERE / "meshes" / "moved_instance.inp", Diffusion__Source=0,
            Boundaries__Value="x")["outputs"]["integral"], 2.5, 1e-12)

    def test_tied_instances(self):
        deck = assembly(WEST + SURFACES, sets=(
            "*Instance, name=P-2, part=P\n2, 0, 0\n*End Instance\n"
            "*Tie, name=joint\nP-1.right, P-2.left\n"))
        self.assert_close(self.solve(
            self.write("a.inp", deck), Diffusion__Source=0,
            Boundaries__Value="P-1.left: 0; P-2.right: 1",
            Boundaries__Insulated=0)["outputs"]["energy"], 0.25, 1e-10)
        self.refused("*TIE", "full", "--mesh", self.write(
            "a.inp", deck.replace("2, 0, 0\n*End", "2, 0.1, 0\n*End")))

    def test_includes(self):
        self.write("parts/nodes.txt", NODES.removeprefix("*Node\n"))
        self.write("parts/sets.inp", NODE_SETS)
        self.write("parts/mesh.inp", "*Node, input=nodes.txt\n" + ELEMENTS
                   + "*Include, input=parts/sets.inp\n")
        self.check_bar(self.write("a.inp", "*INCLUDE, INPUT=parts/mesh.inp\n"),
                       rest="0")

        for k in range(30):
            self.write(f"deep{k}.inp", f"*Include, input=deep{k + 1}.inp\n")
            self.write(f"wide{k}.inp", f"*Include, input=wide{k + 1}.inp\n" * (
                20 if k < 12 else 0))
        self.write("loop.inp", "*Include, input=./a.inp\n")
        for fragment, name in [("loops", "loop"), ("too deep", "deep0"),
                               ("times", "wide0"), ("not there", "gone")]:
            self.refused(fragment, "full", "--mesh", self.write(
                "a.inp", f"{NODES}{ELEMENTS}*Include, input={name}.inp\n"))

    def test_keywords_that_are_not_read(self):
        self.refused("*ELCOPY", "full", "--mesh", HERE / "meshes/elcopy.inp")
        for keyword in ("NGEN", "ELGEN", "NMAP", "NFILL", "NCOPY"):
            self.refused("*" + keyword, "full", "--mesh", self.write(
                "a.inp", f"{NODES}{ELEMENTS}*{keyword.title()}\n1, 3\n"))

    def test_volumes(self):
        for name, volume in [
                ("blank_field.inp", 3), ("metadata.vtk", 1), ("hex27.inp", 1),
                ("d_exponent.inp", 1), ("continued_keyword.inp", 1),
                ("late_set.inp", 1)]:
            with self.subTest(name):
                self.assert_close(self.solve(HERE / "meshes" / name)[
                    "outputs"]["volume"], volume, 1e-10)

    def test_mixed_cells_get_a_note(self):
        self.solve(HERE / "meshes" / "mixed.msh")
        self.assertIn("quadrilaterals", self.messages)

    def test_partitions_keep_their_groups(self):
        self.assert_close(self.solve(
            HERE / "meshes" / "partitioned.msh", Diffusion__Source=0,
            Boundaries__Value="left: 0; right: 1",
            Boundaries__Insulated="rest")["outputs"]["energy"], 0.5, 1e-10)

    def test_overlapping_bodies(self):
        self.refused("overlap", "full", "--mesh", HERE / "meshes/overlap.msh")
        for shift in ("0, 0", "1.9, 0.9", "0.01, 0"):
            self.refused("overlap", "full", "--mesh", self.write(
                "a.inp", assembly("", sets="*Instance, name=P-2, part=P\n"
                                  f"{shift}, 0\n*End Instance\n")))

    def test_sets_of_one_name(self):
        mesh = HERE / "meshes" / "same_set_name.inp"
        self.refused("ambiguous", "full", "--mesh", mesh,
                     *settings(Diffusion__Conductivity="Set-1: 100; 1"))
        self.assert_close(self.solve(
            mesh, Diffusion__Conductivity="Part-1-1.Set-1: 100; 1")[
                "outputs"]["energy"], 0.01927, 5e-4)

    def test_a_set_inside_a_surface_is_a_material_too(self):
        """Halves with k = 1 and 3 in series."""
        self.assert_close(self.solve(
            HERE / "meshes" / "set_in_surface.inp", Diffusion__Source=0,
            Diffusion__Conductivity="L: 1; Rr: 3", Boundaries__Insulated=0,
            Boundaries__Value="left: 0; right: 1")["outputs"]["energy"],
            1.5, 1e-10)

    def test_interior_faces(self):
        case = [HERE / "answers" / "inner_line.prm", "--probe", "0.5,0.5"]
        for more, ranks in [((), 0), (("--refine", 1), 2)]:
            self.assert_close(self.summary("full", *case, *more, ranks=ranks)[
                "results"][0]["probes"][0][0], 1, 1e-10)

        self.write("a.inp", NODES.replace("1.2", "1") + ELEMENTS + NODE_SETS
                   + "*Surface, name=middle\n1, S2\n3, S2\n")
        bar = dict(Diffusion__Source=0, Boundaries__Insulated=0)
        self.assert_close(self.solve(
            "a.inp", Boundaries__Value="left: 0; middle: 3; right: 1", **bar)[
                "outputs"]["energy"], 9 + 4, 1e-10)
        self.check_bar("a.inp", rest="0")
        for entry in [dict(Boundaries__Flux="middle: 1"),
                      dict(Boundaries__Convection="middle: 1, 2"),
                      dict(Boundaries__Insulated="0, middle")]:
            self.refused("interior", "full", "--mesh", "a.inp", *settings(
                Boundaries__Value="left: 0; right: 1", **(bar | entry)))

        # The interface moves, and the halves stay linear.
        self.assert_close(self.solve(
            "a.inp", "--mu", 0.5, Parameters__Ranges="a: 0, 0.5",
            Boundaries__Value="left: 0; middle: 3; right: 1", **bar,
            Shape__Boundary_displacements="middle: a, 0",
            Shape__Sliding_boundaries=0)["outputs"]["energy"],
            9 / 1.5 + 4 / 0.5, 1e-10)

    def test_a_changed_mesh_gets_a_warning(self):
        self.write("nodes.inp", NODES)
        self.write("changed.inp", "*Include, input=nodes.inp\n" + ELEMENTS)
        self.summary("train", "--mesh", "changed.inp", *settings(
            Parameters__Ranges="a: 0, 1", Shape__Displacement="a * x, 0",
            Training__Snapshots=4), output="kept")
        for scale in ("2", "3"):
            self.write("nodes.inp", NODES.replace(", 2,", f", {scale},"))
            for task in [("solve", "--mu", 0.5), ("sweep",)]:
                self.summary(*task, "--model", "kept/model.h5")
                self.assertEqual("has changed" in self.messages, scale != "2")

        self.write("moved/changed.inp", NODES + ELEMENTS)
        self.write("nodes.inp", NODES)
        self.summary("solve", "--model", "kept/model.h5", "--mesh",
                     "moved/changed.inp")
        self.assertIn("has changed", self.messages)

    def test_a_refused_run_leaves_no_earlier_result(self):
        summary = self.folder / "reused" / "summary.json"
        for fault in [("--mesh", HERE / "meshes" / "overlap.msh"),
                      ("--mesh", "gone.msh"), ("--set", "No/Such=1"),
                      ("--set", "Element/Degree=x"), ("--mu", math.pi)]:
            self.call("full", "--output", summary.parent)
            self.assertTrue(summary.exists())
            self.call("full", "--output", summary.parent, *fault, status=2)
            self.assertFalse(summary.exists(), fault)

        self.write("a.prm", "set Output directory = reused\n")
        self.call("full", "a.prm")
        self.call("full", "a.prm", "--set", "No/Such=1", status=2)
        self.assertFalse(summary.exists())


class InteriorWalls(ProgramTest):
    program = "dtm-flow"

    def test_the_flow_rests_on_them(self):
        case = ["full", "--mesh", HERE / "answers" / "inner_line.msh"]
        driven = dict(Boundaries__Velocity="left: 0, y * (1 - y)")
        on_wall, beside = self.summary(
            *case, "--probe", "0.5,0.5", "--probe", "0.25,0.5", *settings(
                **driven, Boundaries__Wall="ins, hot"))["results"][0]["probes"]
        self.assertLess(math.hypot(*on_wall[:2]), 1e-12)
        self.assertGreater(math.hypot(*beside[:2]), 1e-3)
        self.refused("interior", *case, *settings(
            **driven, Boundaries__Wall="ins", Boundaries__Symmetry="hot"))


if __name__ == "__main__":
    unittest.main()
