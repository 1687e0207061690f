# SPDX-License-Identifier: LGPL-2.1-or-later
"""Models and snapshots of every released format still open. Each folder
version_N holds them as their release wrote them, and is never made again. It
has snapshots only if their format was new then. They were written on deal.II
9.4, unless the folder's name says otherwise, and must open on any version."""

import json
import shutil
import unittest
from pathlib import Path

from program import ProgramTest, settings

HERE = Path(__file__).resolve().parent
FOLDERS = sorted(file.parent for file in HERE.glob("version_*/model.h5"))
TRAINING = settings(
    Mesh__Profile_cells=6, Mesh__Wake_cells=3, Mesh__Layers=3,
    Mesh__Tip_size=0.05, Element__Degree=2, Training__Snapshots=4,
    Training__Modes=2, Training__EIM_tolerance=1e-4,
    Estimator__Space_tolerance=0.05, Estimator__Accuracy=0.2,
    Outputs__Accuracy=1e-2)


class StoredData(ProgramTest):
    program = "dtm-airfoil"

    def compare(self, found, folder, relative):
        expected = json.loads((folder / "summary.json").read_text("utf-8"))
        self.assertEqual(len(found["results"]), 3)
        for new, old in zip(found["results"], expected["results"]):
            self.assert_close(new["outputs"]["energy"],
                              old["outputs"]["energy"], relative)
            self.assert_close(new["probes"][0][0], old["probes"][0][0],
                              relative)
        return zip(found["results"], expected["results"])

    def test_models(self):
        self.assertTrue(FOLDERS)
        for folder in FOLDERS:
            found = self.summary("solve", "--model", folder / "model.h5",
                                 "--probe", "0.5,0.5")
            self.assertEqual("no sentinels" in self.messages,
                             folder.name == "version_1")
            self.assertEqual("earlier kind" in self.messages,
                             folder.name in ("version_1", "version_2"))
            for new, old in self.compare(found, folder, 1e-11):
                for key in {"estimate", "error_bound"} & old.keys():
                    self.assert_close(new[key], old[key], 1e-9)

    def test_snapshots(self):
        for folder in FOLDERS:
            if not (folder / "snapshots").exists():
                continue
            store = shutil.copytree(folder / "snapshots",
                                    self.folder / folder.name)
            found = self.summary(
                "train", *TRAINING, "--probe", "0.5,0.5",
                *settings(Training__Snapshot_directory=store))
            self.assertEqual(found["model"]["full_solves"], 0)
            self.compare(found, folder, 2e-2)


class StoredSolids(ProgramTest):
    """Only models with maxima or eigenvalues have version 5."""
    program = "dtm-solid"

    def test_models(self):
        for name in ("statics", "vibration"):
            folder = HERE / "version_5" / name
            found = self.summary("solve", "--model", folder / "model.h5",
                                 "--mu=2.1", "--mu=2.5", "--mu=2.9")
            expected = json.loads((folder / "summary.json").read_text("utf-8"))
            for new, old in zip(found["results"], expected["results"],
                                strict=True):
                self.assert_close(new["error_bound"], old["error_bound"], 1e-6)
                for key, value in old["outputs"].items():
                    self.assert_close(new["outputs"][key], value, 1e-9)


class StoredWalls(ProgramTest):
    """Straight walls are stored by their ends, and others take version 7."""
    program = "dtm-flow"

    def test_models(self):
        for name in ("version_4/straight_wall", "version_7/curved_wall"):
            found = self.summary("solve", "--model", HERE / name / "model.h5",
                                 "--mu=0.02", "--mu=0.07")
            expected = json.loads(
                (HERE / name / "summary.json").read_text("utf-8"))
            for new, old in zip(found["results"], expected["results"],
                                strict=True):
                self.assert_close(new["outputs"]["drag"],
                                  old["outputs"]["drag"], 1e-8)


if __name__ == "__main__":
    unittest.main()
