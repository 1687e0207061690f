# SPDX-License-Identifier: LGPL-2.1-or-later
"""Checks the layout that doc/architecture.md describes."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INSTALLED, SOURCE = ROOT / "include" / "dtm", ROOT / "source"
MOST_INSTALLED_HEADERS = 60
MOST_FILES_IN_A_FOLDER = 14
TUNED_QUERY = [SOURCE / "online" / part
               for part in ("query", "equations", "time", "tuned")]


def code_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*")
                  if path.suffix in (".h", ".cc", ".py"))


def includes(path: Path) -> list[Path]:
    """The library's headers that a file names."""
    text = path.read_text(encoding="utf-8")
    headers = [INSTALLED / name
               for name in re.findall(r"#\s*include <dtm/(.*)>", text)]
    headers += [folder / name for folder in (SOURCE, path.parent)
                for name in re.findall(r'#\s*include "(.*)"', text)]
    return [header.resolve() for header in headers if header.exists()]


def layer_of(path: Path) -> str:
    root = SOURCE if path.is_relative_to(SOURCE) else INSTALLED
    return path.relative_to(root).parts[0]


def layers_used_by(path: Path) -> set[str]:
    """A detail header has no layer, and stands for those that it uses."""
    used = set()
    for header in includes(path):
        layer = layer_of(header)
        used |= layers_used_by(header) if layer == "detail" else {layer}
    return used


def faults_of_layers() -> Iterator[str]:
    page = (ROOT / "doc" / "architecture.md").read_text(encoding="utf-8")
    section = page.split("## Layers")[1].split("\n## ")[0]
    layers = re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)
    for path in code_in(INSTALLED) + code_in(SOURCE):
        layer = layer_of(path)
        if layer in layers:
            allowed = set(layers[:layers.index(layer) + 1])
            for lower in layers_used_by(path) - allowed:
                yield f"{path} includes the lower layer {lower}"
        elif layer not in ("detail", "dtm.h"):
            yield f"{path} is in no layer of doc/architecture.md"


def faults_of_the_interface() -> Iterator[str]:
    applications = code_in(ROOT / "applications")
    for path in code_in(INSTALLED) + applications:
        for header in includes(path):
            if header.is_relative_to(SOURCE):
                yield f"{path} includes {header}, which is not installed"
    for path in applications:
        if re.search(r"\binternal\b|dtm/detail", path.read_text("utf-8")):
            yield f"{path} names the library's insides"


def faults_of_the_tuned_query() -> Iterator[str]:
    waiting = [path for folder in TUNED_QUERY for path in code_in(folder)]
    seen = set(waiting)
    while waiting:
        path = waiting.pop()
        if re.search(r"#\s*include <(deal\.II/|mpi)", path.read_text("utf-8")):
            yield f"{path} brings deal.II or MPI into the tuned query"
        waiting += set(includes(path)) - seen
        seen.update(waiting)


def faults_of_size() -> Iterator[str]:
    if len(code_in(INSTALLED)) > MOST_INSTALLED_HEADERS:
        yield f"More than {MOST_INSTALLED_HEADERS} headers are installed"
    files = code_in(INSTALLED) + code_in(SOURCE)
    for folder, count in Counter(path.parent for path in files).items():
        if count > MOST_FILES_IN_A_FOLDER:
            yield f"{folder} has {count} files: give a part its own folder"


if __name__ == "__main__":
    sys.exit("\n".join([*faults_of_layers(), *faults_of_the_interface(),
                        *faults_of_the_tuned_query(), *faults_of_size()]) or 0)
