# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual agrees with the code."""

import difflib
import os
import re
import shlex
import subprocess
import sys
import unittest
from pathlib import Path

from program import ROOT, ProgramTest, settings

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("doc/*.md")),
         *ROOT.glob("applications/*/*.md")]


def without_space(code):
    return "".join(code.split())


def sources_of(tutorial):
    """The files in a tutorial's folder, and the ready physics that they
    include."""
    own = [file.read_text("utf-8") for file in tutorial.iterdir()
           if file.suffix in (".cc", ".h")]
    return own + [
        (ROOT / "include" / header).read_text("utf-8") for header in
        re.findall("#include <(dtm/physics/.*)>", "".join(own))]


def is_quoted_from(source, block):
    """Up to white space. A line // ... stands for an omission."""
    rest = without_space(source)
    for piece in re.split(r"^ *// \.\.\.$", block, flags=re.M):
        start = rest.find(without_space(piece))
        if start < 0:
            return False
        rest = rest[start + len(without_space(piece)):]
    return True


class Docs(ProgramTest):
    def test_the_readme_example_is_the_tutorials_difference(self):
        readme = (ROOT / "README.md").read_text("utf-8")
        example = re.search("```cpp(.*?)```", readme, re.DOTALL).group(1)
        before, after = (
            (ROOT / "applications" / "poisson" / name).read_text(
                "utf-8").splitlines() for name in ("before.cc", "after.cc"))
        changes = [line for line in difflib.ndiff(before, after)
                   if line[0] != " " and line[2:]]
        self.assertEqual({line[0] for line in changes}, {"+"})
        self.assertLessEqual(len(changes), 22)
        self.assertEqual("".join(line[2:] for line in changes).replace(
            " ", ""), "".join(example.split()))

    def test_the_tutorials_quote_their_sources(self):
        pages = sorted(ROOT.glob("applications/*/README.md"))
        self.assertGreaterEqual(len(pages), 6)
        for page in pages:
            sources = sources_of(page.parent)
            blocks = re.findall("```cpp\n(.*?)```", page.read_text("utf-8"),
                                re.DOTALL)
            self.assertTrue(blocks, page)
            for block in blocks:
                with self.subTest(tutorial=page.parent.name):
                    self.assertTrue(any(is_quoted_from(source, block)
                                        for source in sources), block)

    def test_every_status_has_its_troubleshooting(self):
        page = (ROOT / "doc" / "troubleshooting.md").read_text("utf-8")
        source = (ROOT / "source/online/query/query.cc").read_text("utf-8")
        names = re.findall(r'"(\w+)"', source.split("to_string")[1])
        self.assertIn("ok", names)
        for name in names:
            self.assertTrue(f"\n| `{name}` |" in page, name)

    def test_the_shape_entries_of_the_manual(self):
        page = (ROOT / "doc" / "shapes.md").read_text("utf-8")
        (self.folder / "a.prm").write_text(page.split("```")[1], "utf-8")
        Docs.program = "dtm-diffusion"
        self.summary("full", "a.prm", "--mu", "0.05,0.05")

    def test_the_boundary_entries_of_the_manual(self):
        page = (ROOT / "doc" / "flow.md").read_text("utf-8")
        entries = re.search("subsection Boundaries.*?end", page, re.DOTALL)[0]
        (self.folder / "b.prm").write_text(entries, "utf-8")
        Docs.program = "dtm-flow"
        self.summary("full", "b.prm")

    def test_the_beam_of_the_manual(self):
        page = (ROOT / "doc" / "solids.md").read_text("utf-8")
        (self.folder / "c.prm").write_text(page.split("```")[1], "utf-8")
        Docs.program = "dtm-solid"
        found, = self.summary("full", "c.prm", "--mu", "4,0.5")["results"]
        self.assert_close(found["outputs"]["mass"], 2700 * 3, 1e-12)

    def test_the_plate_of_the_manual(self):
        """It keeps the heat of 30 s at 1e5 W/m^2, on a side of 2 cm."""
        page = (ROOT / "doc" / "time.md").read_text("utf-8")
        (self.folder / "d.prm").write_text(page.split("```")[1], "utf-8")
        Docs.program = "dtm-diffusion"
        found, = self.summary("train", "d.prm", "--tolerance", "1e-3",
                              "--mu", "0.06")["results"]
        self.assert_close(found["outputs"]["integral"] - 293 * 0.06 * 0.02,
                          30 * 1e5 * 0.02 / (7850 * 460), 1e-3)

    def test_the_batch_script(self):
        page = (ROOT / "doc" / "scale.md").read_text("utf-8")
        script = re.search("```sh\n(.*?)```", page, re.DOTALL)[1]
        (self.folder / "case.prm").write_text(
            f"include {ROOT}/applications/diffusion/plate.prm\n"
            "subsection Mesh\nset Refinements = 0\n"
            f"set File = {ROOT}/applications/diffusion/plate.msh\nend\n",
            "utf-8")
        subprocess.run(
            ["sh", "-e", "-c", script], cwd=self.folder, check=True,
            stdout=subprocess.DEVNULL, env=os.environ | {
                "PATH": f"{os.environ['DTM_PROGRAMS']}:{os.environ['PATH']}",
                "SCRATCH": str(self.folder)})
        self.assertTrue((self.folder / "case" / "model.h5").exists())

    def test_the_flat_plates_picture(self):
        (self.folder / "wall.dat").write_text("zone\n0 1\n2 16\n", "utf-8")
        subprocess.run(
            [sys.executable, ROOT / "scripts" / "plot_flat_plate.py",
             Path(os.environ["DTM_PROGRAMS"], "dtm-flow"), "wall.dat",
             "plate.png"], cwd=self.folder, check=True, capture_output=True)
        self.assertIn(b"PNG", (self.folder / "plate.png").read_bytes()[:4])

    def test_the_manuals_commands(self):
        """Each runs as it is printed, on a smaller mesh. Those that start
        with ./quickstart are the tests and the benchmark themselves."""
        smaller = {
            "dtm-airfoil": settings(Mesh__Profile_cells=8, Mesh__Wake_cells=4,
                                    Mesh__Layers=5, Element__Degree=2),
            "dtm-ahmed": settings(Mesh__Wall_size=0.03),
            "dtm-solid": settings(Element__Degree=1),
            "dtm-polar": settings(Mesh__Density=0.3, Flow__Turbulence="none",
                                  Flow__Reynolds_number=100),
            "dtm-cavity": ["--refine", "2"],
            "dtm-diffusion": settings(Mesh__Subdivisions=3)}
        quick = settings(Mesh__Refinements=0, Study__Modes=2,
                         Study__Tolerances="", Study__Test_parameters=2,
                         Estimator__Parameters=20, Optimization__Starts=1)
        (self.folder / "applications").symlink_to(ROOT / "applications")
        done = set()
        for page in PAGES:
            for ranks, line in re.findall(
                    r"^(?:mpirun -n (\d) )?build/bin/(.*)$",
                    page.read_text("utf-8"), re.M):
                Docs.program, *words = shlex.split(line)
                # The explorer would serve for ever.
                if line not in done and not re.search("benchmark-| explore",
                                                      line):
                    with self.subTest(line=line):
                        self.call(*words, *smaller.get(Docs.program, []),
                                  *quick, ranks=int(ranks or 0))
                done.add(line)
        self.assertGreater(len(done), 15)

    def test_links_resolve(self):
        for page in PAGES:
            for link, anchor in re.findall(
                    r"\]\((?!http)([^)# ]*)#?([^) ]*)\)",
                    page.read_text("utf-8")):
                target = page.parent / link if link else page
                self.assertTrue(target.exists(), (page, link))
                if anchor:
                    self.assertIn(anchor, [
                        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
                        for title in re.findall(
                            "^#+ (.*)", target.read_text("utf-8"), re.M)],
                        (page, link))

    def test_every_entry_is_documented(self):
        manual = (ROOT / "doc" / "parameters.md").read_text("utf-8")
        for folder in ROOT.glob("applications/*/main.cc"):
            Docs.program = Path(os.environ["DTM_PROGRAMS"],
                                f"dtm-{folder.parent.name}")
            keys = re.findall(r"^ *set (.*?) *=",
                              self.call("--print-parameters").stdout, re.M)
            self.assertGreater(len(keys), 30)
            for key in keys:
                self.assertTrue(f"{key}`" in manual, key)


if __name__ == "__main__":
    unittest.main()
