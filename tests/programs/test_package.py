# SPDX-License-Identifier: LGPL-2.1-or-later
"""The three ways to get the library, each from outside the checkout."""

import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from program import (ROOT, ProgramTest, cmake_setting, git_url_of_a_copy,
                     settings)

BUILD = Path(os.environ["DTM_PROGRAMS"]).parent
BUILD_TYPE = cmake_setting("CMAKE_BUILD_TYPE")
FIND, FETCH = re.findall("```cmake\n(.*?)```", (
    ROOT / "doc" / "install.md").read_text("utf-8"), re.DOTALL)


class Package(ProgramTest):
    prefix = "dtm-"

    def run_tool(self, *command, succeeds=True):
        done = subprocess.run(list(map(str, command)), cwd=self.folder,
                              capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode == 0, succeeds, done)
        return " ".join((done.stdout + done.stderr).split())

    def configure(self, name, text, *options, succeeds=True):
        project = self.folder / name
        project.mkdir()
        tutorial = ROOT / "applications" / "poisson"
        shutil.copy(tutorial / "poisson.h", project)
        shutil.copy(tutorial / "after.cc", project / "main.cc")
        (project / "CMakeLists.txt").write_text(text, "utf-8")
        return self.run_tool(
            "cmake", "-S", project, "-B", project / "build", "-G", "Ninja",
            f"-DCMAKE_BUILD_TYPE={BUILD_TYPE}", *options, succeeds=succeeds)

    def build_and_run(self, name):
        self.run_tool("cmake", "--build", f"{name}/build", "--parallel", 2)
        self.assertIn("On a new shape: 0.12",
                      self.run_tool(f"{name}/build/my-program"))

    def check_installation(self, name, prefix, project):
        self.configure(name, project, f"-DCMAKE_PREFIX_PATH={prefix}")
        self.build_and_run(name)
        program = prefix / "bin" / "dtm-diffusion"
        self.assertIn(f"=> {prefix}", self.run_tool("ldd", program))
        self.run_tool(
            program, prefix / "share/dtm/cases/diffusion/plate.prm",
            "--output", name, *settings(Mesh__Refinements=1, Study__Modes=2))
        self.assertTrue((self.folder / name / "report.html").exists())

    def test_an_installation_that_is_moved(self):
        self.run_tool("cmake", "--install", BUILD, "--prefix", "first")
        prefix = (self.folder / "first").rename(self.folder / "second")
        self.check_installation("moved", prefix, FIND)

        where = f"-DCMAKE_PREFIX_PATH={prefix}"
        other = "Debug" if BUILD_TYPE == "Release" else "Release"
        self.assertIn(f"-DCMAKE_BUILD_TYPE={BUILD_TYPE}", self.configure(
            "type", FIND, where, f"-DCMAKE_BUILD_TYPE={other}",
            succeeds=False))
        self.assertIn("uses another: 9.9.9", self.configure(
            "version", FIND.replace(
                "find_package(dtm", "find_package(deal.II)\n"
                "set(DEAL_II_PACKAGE_VERSION 9.9.9)\nfind_package(dtm"),
            where, succeeds=False))

    def test_the_debian_package_in_a_deal_ii_project(self):
        self.run_tool("cpack", "--config", BUILD / "CPackConfig.cmake")
        package, = self.folder.glob("*.deb")
        self.assertIn("libdeal.ii-dev", self.run_tool(
            "dpkg-deb", "--field", package, "Depends"))
        self.run_tool("dpkg-deb", "--extract", package, "root")
        self.check_installation("debian", self.folder / "root" / "usr", """
            cmake_minimum_required(VERSION 3.1)
            find_package(deal.II 9.4 REQUIRED)
            deal_ii_initialize_cached_variables()
            project(mine)
            find_package(dtm REQUIRED)
            add_executable(my-program main.cc)
            deal_ii_setup_target(my-program)
            target_link_libraries(my-program dtm::dtm)""")

    @unittest.skipIf(BUILD_TYPE == "Debug", "it builds the library again")
    def test_fetch_content(self):
        url = git_url_of_a_copy(self.folder / "origin")
        self.configure("fetched", FETCH, f"-DDTM_URL={url}",
                       "-DCMAKE_CXX_FLAGS_RELEASE=-O0",
                       "-DCMAKE_UNITY_BUILD=ON",
                       "-DCMAKE_UNITY_BUILD_BATCH_SIZE=40")
        self.build_and_run("fetched")

    def test_a_deal_ii_that_lacks_parts(self):
        config = self.folder / "lean" / "deal.II" / "base" / "config.h"
        config.parent.mkdir(parents=True)
        config.write_text("".join(
            f"#define DEAL_II_{name}\n" for name in [
                "WITH_MPI", "WITH_TRILINOS", "WITH_HDF5", "WITH_LAPACK",
                "WITH_MUPARSER", "WITH_ZLIB", "WITH_GMSH",
                "FEATURE_MUPARSER_BUNDLED_CONFIGURED"]), "utf-8")
        project = f"""
            cmake_minimum_required(VERSION 3.25)
            project(lacking NONE)
            set(DEAL_II_INCLUDE_DIRS "{self.folder / 'lean'}")
            include("{ROOT}/cmake/features.cmake")"""
        message = self.configure("lacking", project,
                                 "-DDTM_MUMPS_LIBRARY=none", succeeds=False)
        for part in ("P4EST", "An outside muParser", "Gmsh with its API",
                     "Trilinos' package ROL", "MUMPS"):
            self.assertIn(f"* {part}", message)
        self.assertNotIn("* HDF5", message)

    def test_reference_pages(self):
        self.run_tool("cmake", "--build", BUILD, "--target", "reference")
        page = BUILD / "reference" / "classdtm_1_1ReducedModel.html"
        self.assertIn("reconstruct", page.read_text("utf-8"))


if __name__ == "__main__":
    unittest.main()
