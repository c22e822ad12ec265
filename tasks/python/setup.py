"""Builds the whole project with CMake, and packs its installed tree into a wheel.

The package goes to site-packages. Everything else goes below the environment's own folder, as bin/, lib/, libexec/,
include/ and share/, where the module and the command find each other by relative paths.
"""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = "lib/python3/dist-packages/cellflow"
LEFT_OUT = ("lib/python3", "lib/systemd", "lib/sysusers.d")


def version() -> str:
    return str(re.findall(r"project\(cellflow VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0])


def cmake(*arguments: object) -> None:
    if not shutil.which("cmake") or subprocess.run(["cmake", *map(str, arguments)]).returncode != 0:
        sys.exit("cellflow could not be built. It needs CMake, a C++20 compiler and some libraries: "
                 "on Debian, `./go needs` in a checkout installs them.")


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        # CELLFLOW_BUILD names a finished build for this version of Python, which saves the time to compile.
        build = os.environ.get("CELLFLOW_BUILD") or Path(self.build_temp, "cmake")
        if not os.environ.get("CELLFLOW_BUILD"):
            cmake("-S", ROOT, "-B", build, f"-DPython_EXECUTABLE={sys.executable}")
            cmake("--build", build, "--parallel", os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)
        tree = Path(self.build_temp, "tree")
        cmake("--install", build, "--prefix", tree.absolute(), "--strip")
        module = Path(self.get_ext_fullpath("cellflow._core"))
        if not (tree / PACKAGE / module.name).exists():
            sys.exit(f"{module.name} was not built. It needs pybind11, and the headers of {sys.executable}.")
        shutil.copytree(tree / PACKAGE, module.parent, dirs_exist_ok=True)
        files = [file.relative_to(tree) for file in sorted(tree.rglob("*")) if file.is_file()]
        self.distribution.data_files[:] = [(str(file.parent), [str(tree / file)]) for file in files
                                           if not str(file).startswith(LEFT_OUT)]


setup(version=version(), packages=["cellflow"], ext_modules=[Extension("cellflow._core", [])], data_files=[],
      cmdclass={"build_ext": BuildWithCMake})
