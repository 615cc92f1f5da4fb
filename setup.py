"""For pip. CMake builds the program and the library, and both go inside the Python package.

There is no pyproject.toml, since pip would then insist on downloading its own setuptools.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
LIBRARY, PROGRAM = "libptcsim.so.0", "ptcsim"


class NativeDistribution(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class BuildWithCMake(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        package = Path(self.build_lib, "ptcsim")
        with tempfile.TemporaryDirectory() as name:
            build = Path(name)
            try:
                subprocess.run(["cmake", "-S", ROOT, "-B", build], check=True)
            except (OSError, subprocess.CalledProcessError):
                raise SystemExit("ptcsim cannot be built here yet. On Debian, `./dev deps pip` in its "
                                 "checkout installs what is missing; see docs/install.md.") from None
            subprocess.run(["cmake", "--build", build, "--parallel", str(os.cpu_count() or 1)], check=True)
            (package / "native").mkdir(exist_ok=True)
            for file in [build / LIBRARY, build / PROGRAM, build / "copyright", *build.glob("ptcsim-*.so")]:
                shutil.copy(file, package / "native")
        (package / "places.txt").write_text(f"native/{LIBRARY}\nnative/{PROGRAM}\n")

    def get_outputs(self, include_bytecode: bool = True) -> list[str]:
        """Every file, so that pip can uninstall them."""
        return [str(file) for file in Path(self.build_lib, "ptcsim").rglob("*") if file.is_file()]


with tempfile.TemporaryDirectory() as scratch:  # setuptools would otherwise write into CMake's build/
    setup(name="ptcsim",
          version=re.findall(r"project\(ptcsim VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
          description="Simulator for designing PTC fuse protection and control loops around DC motors",
          license="MIT", python_requires=">=3.9", extras_require={"traces": ["h5py"]},
          package_dir={"": "python"}, packages=["ptcsim"], package_data={"ptcsim": ["py.typed"]},
          entry_points={"console_scripts": ["ptcsim = ptcsim.__main__:main"]},
          distclass=NativeDistribution, cmdclass={"build_py": BuildWithCMake}, zip_safe=False,
          options={"build": {"build_base": scratch}})
