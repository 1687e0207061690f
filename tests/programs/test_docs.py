# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual agrees with the code."""

import os
import re
import unittest
from pathlib import Path

from program import ROOT, ProgramTest


class Docs(ProgramTest):
    def test_the_readme_example_is_tested(self):
        readme = (ROOT / "README.md").read_text("utf-8")
        example = re.search("```cpp(.*?)```", readme, re.DOTALL).group(1)
        test = (ROOT / "tests" / "offline" / "readme.cc").read_text("utf-8")
        self.assertIn("".join(example.split()), "".join(test.split()))

    def test_links_resolve(self):
        for page in [ROOT / "README.md", *ROOT.glob("doc/*.md")]:
            for link in re.findall(r"\]\((?!http)([^)# ]+)[)#]",
                                   page.read_text("utf-8")):
                self.assertTrue((page.parent / link).exists(), (page, link))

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
