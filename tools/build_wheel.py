"""Builds the source archive and a portable Linux wheel, for the Python that runs this.

Usage: uv run --group wheel python tools/build_wheel.py [FOLDER]

Zig's C compiler links the kernels against an old glibc, so the wheel also runs on a cluster with an old system.
auditwheel checks that, and gives the wheel its manylinux tag.
"""

import os
import platform
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
GLIBC = "2.17"

folder, machine = Path(sys.argv[1] if sys.argv[1:] else ROOT / "dist").resolve(), platform.machine()
compiler = shlex.join([sys.executable, "-m", "ziglang", "cc", "-target", f"{machine}-linux-gnu.{GLIBC}"])
with TemporaryDirectory() as scratch:
    build = ["uv", "build", "--quiet", "--python", sys.executable, "--out-dir", scratch, ROOT]
    subprocess.run(build, env=os.environ | {"CC": compiler, "LDSHARED": f"{compiler} -shared"}, check=True)
    (wheel,), (archive,) = Path(scratch).glob("*.whl"), Path(scratch).glob("*.tar.gz")
    tag = f"manylinux_{GLIBC.replace('.', '_')}_{machine}"
    audit = ["auditwheel", "repair", "--plat", tag, "--patcher", "none", "--wheel-dir", folder, wheel]
    subprocess.run([sys.executable, "-m", *audit], check=True)
    (folder / archive.name).write_bytes(archive.read_bytes())
