"""Builds the compiled modules. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# Each compiled module, and the files in csrc/ that it calls.
MODULES = {
    "runtime._machine": ["cpu.c"],
    "life._islands": [],
    "life.formats._runs": [],
    "sweep.kernels._strips": ["strip.c"],
    "sweep.kernels._row": [],
    "sweep.kernels._bucket": ["ends.c", "place.c", "place_avx2.c", "place_avx512.c"],
    "sweep.kernels._regroup": [],
    "sweep.kernels._packing": [],
    "sweep.kernels._trace": ["ends.c"],
    "narrow._rows": [],
    "narrow._labels": [],
    "tables._ring_sampling": [],
    "counting._quarters": [],
    "connected._partitions": [],
    "tables._table": [],
    "tables._steps": [],
    "tables._trie": [],
    "proof._checker": [],
    "stators._evolution": [],
    "stators._replay": [],
    "classic._rows": [],
    "classic._elimination": ["dense.c"],
    "classic._hybrid": [],
    "wcsp._packing": [],
    "wcsp.local._annealing": [],
    "wcsp.elimination._ordering": [],
    "wcsp.elimination._tables": [],
    "wcsp.elimination._frontier": [],
    "wcsp.search._search": [],
    "wcsp.cores._clauses": [],
    "wcsp.linear._conflicts": [],
    "wcsp.passing._messages": [],
    "wcsp.formats._tokens": [],
}
# Cython's own support code, compiled once for all of them.
SHARED = "stilllife.runtime._cython"

# A list for -fsanitize=, such as "address,undefined".
SANITIZERS = os.environ.get("STILLLIFE_SANITIZE")
if SANITIZERS:
    FLAGS = ["-O1", "-g", "-UNDEBUG", f"-fsanitize={SANITIZERS}", "-fno-sanitize-recover=all"]
    FLAGS += ["-fno-wrapv"]  # Python's own flags would hide signed overflow
else:
    FLAGS = ["-O3", "-g0"]

# The folder of a Python for Windows, to build for it with MinGW on another system.
WINDOWS_PYTHON = os.environ.get("STILLLIFE_WINDOWS_PYTHON")
# Whether to use only the stable ABI, so that one wheel serves Python 3.11 and all later ones.
STABLE_ABI = bool(os.environ.get("STILLLIFE_STABLE_ABI") or WINDOWS_PYTHON)
ABI = (
    {"py_limited_api": True, "define_macros": [("Py_LIMITED_API", "0x030B0000")]}
    if STABLE_ABI
    else {}
)

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": bool(SANITIZERS),
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "autotestdict": False,
    "show_performance_hints": False,
}

extensions = [
    Extension(
        f"stilllife.{name}",
        [f"stilllife/{name.replace('.', '/')}.pyx", *(f"csrc/{file}" for file in files)],
        include_dirs=["csrc"],
        depends=sorted(str(header) for header in Path("csrc").glob("*.h"))
        + ["csrc/checker.c"] * name.endswith("checker"),
        extra_compile_args=FLAGS,
        extra_link_args=FLAGS,
        **ABI,
    )
    for name, files in MODULES.items()
]
extensions.append(Extension(SHARED, [], extra_compile_args=["-O1", "-g0"], **ABI))


class BuildForWindows(build_ext):
    """Compiles the modules with MinGW, so that they need only Python's DLL and the system's."""

    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".pyd"

    def build_extensions(self) -> None:
        gcc = os.environ.get("MINGW", "x86_64-w64-mingw32-gcc").split()
        # Windows aligns the stack to 16 bytes, and GCC spills wider vectors as if to their size.
        unaligned = "-Wa,-muse-unaligned-vector-move"
        self.compiler.set_executables(
            compiler_so=[*gcc, "-DMS_WIN64", "-DNDEBUG", "-fwrapv", unaligned],
            linker_so=[*gcc, "-shared", "-static", "-s"],
        )
        self.compiler.set_include_dirs([f"{WINDOWS_PYTHON}/include"])
        self.compiler.set_library_dirs([])
        self.compiler.set_link_objects([f"{WINDOWS_PYTHON}/python3.dll"])
        super().build_extensions()


wheel = {"py_limited_api": "cp311"} if STABLE_ABI else {}
if WINDOWS_PYTHON:
    wheel["plat_name"] = "win_amd64"

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython-checked" if SANITIZERS else "build/cython",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
        quiet=True,
    ),
    cmdclass={"build_ext": BuildForWindows} if WINDOWS_PYTHON else {},
    options={"build_ext": {"parallel": os.cpu_count()}, "bdist_wheel": wheel},
)
