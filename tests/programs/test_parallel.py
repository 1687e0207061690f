# SPDX-License-Identifier: LGPL-2.1-or-later
"""The programs on several ranks, interrupted, and started again."""

import array
import base64
import os
import random
import resource
import signal
import subprocess
import time
import unittest
import zlib
from xml.etree import ElementTree

from program import ROOT, ProgramTest, settings, square_mesh

SMALL = settings(Mesh__Profile_cells=8, Mesh__Wake_cells=4, Mesh__Layers=5,
                 Element__Degree=2, Training__Modes=4, Training__Snapshots=40,
                 Estimator__Parameters=12, Threads=1)


def unpack(element, kind):
    """A VTU array: a header of four numbers, then one compressed block."""
    return array.array(kind, zlib.decompress(
        base64.b64decode(element.text.strip()[24:])))


class Parallel(ProgramTest):
    def setUp(self):
        Parallel.program = "dtm-airfoil"

    def compare_ranks(self, program, *arguments, ranks=2):
        Parallel.program = program
        one, many = (self.summary("train", *arguments, "--fields", ranks=n,
                                  output=f"{program}-{n}") for n in (0, ranks))
        self.assertEqual(one["dofs"], many["dofs"])
        # Each model on the other's number of ranks.
        again = [self.summary("solve", "--model", f"{program}-{n}/model.h5",
                              *arguments, ranks=ranks - n) for n in (0, ranks)]
        for found, expected, relative in [(many, one, 2e-3),
                                          (again[0], one, 1e-10),
                                          (again[1], many, 1e-10)]:
            new, old = found["results"][0], expected["results"][0]
            self.assert_close(new["probes"][0][0], old["probes"][0][0],
                              relative)
            name = next(iter(old["outputs"]))
            self.assert_close(new["outputs"][name], old["outputs"][name],
                              relative)
        self.assertIn(b"</VTKFile>", (
            self.folder / f"{program}-{ranks}" / "solution-0000.vtu"
        ).read_bytes())

    def test_every_program(self):
        self.compare_ranks("dtm-airfoil", *SMALL, "--probe", "0.5,0.5",
                           ranks=3)
        few = settings(Training__Snapshots=9, Training__Modes=4,
                       Estimator__Parameters=12)
        self.compare_ranks(
            "dtm-flow", ROOT / "applications/flow/ellipse.prm", *few,
            "--probe", "0.4,0.3", *settings(Mesh__Refinements=1))
        self.compare_ranks(
            "dtm-ahmed", *few, "--probe", "1.1,0.4", *settings(
                Mesh__Wall_size=0.03, Parameters__Slant_angle="22, 28"))
        self.compare_ranks("dtm-elasticity", *few, "--probe", "3,0.5,0.5",
                           *settings(Mesh__Refinements=0,
                                     Training__Ranks_per_snapshot=2))
        (self.folder / "a.msh").write_text(square_mesh(4, 0, True))
        self.compare_ranks(
            "dtm-diffusion", "--mesh", "a.msh", "--refine", 1, *few, "--probe",
            "0.5,0.5", *settings(Parameters__Ranges="a: 0, 1",
                                 Shape__Displacement="a * x, 0",
                                 Solver__Linear_solver="multigrid",
                                 Training__Ranks_per_snapshot=2))

    def test_a_study(self):
        row, = self.summary("study", *SMALL, ranks=2, *settings(
            Study__Modes="", Study__Tolerances=""))["study"]
        self.assertLess(row["error"], 1.5 * row["error_projection"])

    def test_hexahedra_for_paraview(self):
        Parallel.program = "dtm-diffusion"
        for ranks in (0, 2):
            result, = self.summary("full", "--fields", ranks=ranks, *settings(
                Mesh__Shape="cube", Mesh__Subdivisions=2))["results"]
            vtu = ElementTree.parse(self.folder / "scratch" / result["field"])
            self.assertEqual(vtu.getroot().get("version"), "2.2")
            pieces = vtu.findall(".//Piece")
            self.assertEqual(len(pieces), max(ranks, 1))
            for piece in pieces:
                points = unpack(piece.find("Points/DataArray"), "f")
                nodes = unpack(piece.find(".//*[@Name='connectivity']"), "i")
                # In that version, node 16 + k lies above vertex k.
                for k in range(4):
                    low, middle = (3 * nodes[i] for i in (k, 16 + k))
                    self.assertEqual(points[low:low + 2],
                                     points[middle:middle + 2])

    def start(self, output, *arguments, **options):
        process = subprocess.Popen(
            self.command("train", *SMALL, *arguments, "--output", output),
            cwd=self.folder, stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE, text=True, **options)
        self.addCleanup(process.stderr.close)
        return process

    def stored(self, output):
        return sorted((self.folder / output).glob("restart/*/*.h5"))

    def wait_for_snapshots(self, process, output, count):
        while process.poll() is None and len(self.stored(output)) < count:
            time.sleep(0.001)

    def test_kills_at_random_moments(self):
        expected = self.summary("train", *SMALL, output="whole")
        total = expected["model"]["full_solves"]
        generator = random.Random(6)
        for trial in range(20):
            output = f"killed-{trial}"
            process = self.start(output)
            self.wait_for_snapshots(process, output, min(
                generator.randint(1, 3 * total // 2), total))
            time.sleep(0.1 * generator.random() ** 3)
            process.kill()
            process.wait()
            n_stored = len(self.stored(output))
            has_model = (self.folder / output / "model.h5").exists()
            if has_model:
                self.summary("solve", output=output)
            found = self.summary("train", *SMALL, output=output)
            self.assertNotIn("damaged", self.messages)
            if not has_model:
                self.assertEqual(found["model"]["full_solves"],
                                 total - n_stored)
            self.assertEqual([r["outputs"] for r in found["results"]],
                             [r["outputs"] for r in expected["results"]])
            self.assertEqual(sorted(os.listdir(self.folder / output))[:3],
                             [".lock", "model.h5", "summary.json"])

    def test_signals_a_second_run_and_damage(self):
        many = settings(Training__Snapshots=300)
        for number in (signal.SIGINT, signal.SIGTERM):
            process = self.start("stopped", *many)
            self.wait_for_snapshots(process, "stopped",
                                    len(self.stored("stopped")) + 3)
            process.send_signal(signal.SIGSTOP)
            self.refused("Another run", "train", "--output", "stopped")
            process.send_signal(number)
            process.send_signal(signal.SIGCONT)
            self.assertIn("Run the same command", process.stderr.read())
            self.assertEqual(process.wait(), 128 + number)
            self.assertFalse(list(self.folder.glob("stopped/**/*.tmp")))

        # Another case leaves these snapshots alone.
        self.summary("train", *SMALL, "--refine", 1, output="stopped",
                     *settings(Training__Snapshots=5))
        damaged = self.stored("stopped")[0]
        damaged.write_bytes(damaged.read_bytes()[:-100])
        self.summary("train", *SMALL, *many, output="stopped", ranks=2)
        self.assertEqual(self.messages.count(damaged.name + '" is damaged'), 1)

    def test_a_kill_of_two_ranks(self):
        many = settings(Training__Snapshots=300)
        launcher = subprocess.Popen(
            self.command("train", *SMALL, *many, "--output", "two", ranks=2),
            cwd=self.folder, stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL)
        self.wait_for_snapshots(launcher, "two", 30)
        launcher.terminate()
        launcher.wait()
        n_stored = len(self.stored("two"))
        found = self.summary("train", *SMALL, *many, output="two", ranks=3)
        self.assertEqual(found["model"]["full_solves"], 319 - n_stored)

    def test_a_full_disk(self):
        process = self.start("full", preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_FSIZE, (60000, 60000)))
        self.assertIn("free space", process.stderr.read())
        self.assertEqual(process.wait(), 1)
        self.assertFalse(list(self.folder.glob("full/model*")))

    def test_one_message_for_an_error_on_one_rank(self):
        Parallel.program = "dtm-diffusion"
        for fragment, status, entries in [
                ("is inverted", 1, dict(
                    Shape__Displacement="0, y > 0.9 ? -0.3 : 0")),
                ("NaN", 2, dict(Diffusion__Source="sqrt(0.9 - y)")),
                ("NaN", 2, dict(Shape__Displacement="0, 0 * log(0.9 - y)")),
                ("Cannot read", 2, dict(Mesh__File="absent.msh"))]:
            errors = self.call("train", *settings(**entries), status=status,
                               ranks=3).stderr
            self.assertEqual(errors.count(fragment), 1, errors)
            self.assertNotIn("MPI_ABORT", errors)


if __name__ == "__main__":
    unittest.main()
