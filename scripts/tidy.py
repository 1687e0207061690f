# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs clang-tidy on merged sources: tidy.py BUILD_DIRECTORY

Nearly all of clang-tidy's time goes into deal.II's headers, so it sees them
twice: with the library, and with everything that uses the library.
"""

import json
import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def sources(*folders: str) -> list[Path]:
    return sorted(path for folder in folders
                  for path in (ROOT / folder).rglob("*.cc"))


def include(path: Path) -> str:
    return f'#include "{path}" // NOLINT(bugprone-suspicious-include)\n'


def merge_programs(paths: list[Path]) -> str:
    """Gives each main() a namespace, once its headers have been read."""
    head, body = "", ""
    for number, path in enumerate(paths):
        text = path.read_text(encoding="utf-8")
        if not re.search(r"^main\(", text, re.MULTILINE):
            head += include(path)
            continue
        for name in re.findall(r'^#include [<"](.*).$', text, re.MULTILINE):
            beside = path.parent / name
            head += f'#include "{beside if beside.exists() else name}"\n'
        body += f"namespace program_{number} {{\n{include(path)}}}\n"
    return head + body


def compiler_flags(build: Path) -> list[str]:
    commands = json.loads((build / "compile_commands.json").read_text())
    words = shlex.split(next(entry["command"] for entry in commands
                             if "/installation.cc" in entry["command"]))
    flags = ["-std=c++17", f"-I{ROOT}/applications", f"-I{ROOT}/tests",
             "-DDTM_WITH_HTTPLIB", "-isystem", sysconfig.get_path("include")]
    for previous, word in zip(words, words[1:]):
        if word.startswith(("-D", "-I", "-isystem")) or previous == "-isystem":
            flags.append(word)
    return flags


def main(build: Path) -> int:
    library = sources("source")
    merged = {
        "library": "".join(include(path) for path in library),
        "programs": merge_programs(
            sources("applications", "benchmarks", "python", "tests")),
    }
    runs = []
    for name, text in merged.items():
        path = build / f"tidy_{name}.cc"
        path.write_text(text, encoding="utf-8")
        runs.append(subprocess.Popen(
            ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy",
             str(path), "--", *compiler_flags(build)]))
    return int(any([run.wait() for run in runs]))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
