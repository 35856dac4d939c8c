"""Compiles the kernels and copies the workflow into the wheel. All else is in pyproject.toml."""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

# No debugging symbols, which double the build time. Without traps the compiler may use vector instructions for
# comparisons; results are unchanged, and nothing is tied to this processor.
FLAGS = ["-O3", "-g0", "-fno-trapping-math"]
WORKFLOW_FOLDERS = ("config", "envs", "profiles", "rules", "scripts")


class BuildWithWorkflow(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        target = Path(self.build_lib, "birthtiming", "_packaged")
        shutil.rmtree(target, ignore_errors=True)
        for folder in WORKFLOW_FOLDERS:
            shutil.copytree(folder, target / folder, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy("Snakefile", target)


kernels = [
    Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=[] if os.name == "nt" else FLAGS,
    )
    for source in sorted(Path("src").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        kernels,
        build_dir="build/cython",
        include_path=["src"],
        force=True,
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        },
    ),
    cmdclass={"build_py": BuildWithWorkflow},
    options={"build_ext": {"force": True, "parallel": os.cpu_count()}},
)
