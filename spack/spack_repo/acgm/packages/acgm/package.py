"""Builds the commit that is checked out in the clone around this file. For Spack 0.23 and 1.x."""

import re
import subprocess
from pathlib import Path
from typing import List

from spack.package import (
    Executable,
    SkipTest,
    cache_extra_test_sources,
    conflicts,
    depends_on,
    extends,
    join_path,
    requires,
    run_after,
    variant,
    version,
    working_dir,
)

try:
    from spack_repo.builtin.build_systems.cmake import CMakePackage
    from spack_repo.builtin.build_systems.cuda import CudaPackage
    from spack_repo.builtin.build_systems.rocm import ROCmPackage
except ImportError:  # Spack 0.23
    from spack.package import CMakePackage, CudaPackage, ROCmPackage

CLONE = Path(__file__).resolve().parents[5]


def from_clone(*arguments: str) -> str:
    try:
        return subprocess.check_output(["git", "-C", str(CLONE), *arguments]).decode().strip()
    except (OSError, subprocess.CalledProcessError) as error:
        raise RuntimeError(f"acgm's recipe needs git, and a git clone at {CLONE}") from error


def project_version() -> str:
    header = from_clone("show", "HEAD:core/include/acgm/version.hpp")
    return ".".join(re.findall(r"^#define ACGM_VERSION_[A-Z]+ (\d+)", header, re.M))


class Acgm(CMakePackage, CudaPackage, ROCmPackage):
    """The Accelerated Composite Gradient Method on Kokkos: a library and a command for large convex
    problems, such as image restoration and sparse linear models."""

    git = CLONE.as_uri()
    test_requires_compiler = True

    version(project_version(), commit=from_clone("rev-parse", "HEAD"))

    variant("openmp", default=True, description="Use OpenMP on the host")
    variant("mpi", default=False, description="Solve on several MPI ranks")
    variant("shared", default=True, description="Build a shared library")
    variant("command", default=True, description="Build the acgm command")
    variant("fft", default=True, description="Convolve large PSFs with FFTW, or with cuFFT")
    variant("fits", default=True, when="+command", description="Read and write FITS files")
    variant("jpeg", default=True, when="+command", description="Read JPEG files")
    variant("perf", default=False, description="Install the benchmarks, as acgm-perf")
    variant("python", default=False, description="Install the Python package")

    conflicts("+cuda", when="+rocm", msg="One Kokkos cannot hold both CUDA and HIP")
    conflicts("+cuda", when="cuda_arch=none", msg="Name the GPU, such as cuda_arch=80")
    conflicts("+rocm", when="amdgpu_target=none", msg="Name the GPU, such as amdgpu_target=gfx90a")
    conflicts("+perf", when="~command", msg="The benchmarks run the command")

    depends_on("cxx", type="build")
    depends_on("cmake@3.21:", type="build")
    depends_on("catch2@2.13:", type="test")
    depends_on("mpi@3:", when="+mpi")
    depends_on("fftw@3.3: precision=float,double", when="+fft~cuda~rocm")

    # The library runs on Kokkos's default backend, so one that is off here must be off there.
    depends_on("kokkos@3.4:")
    depends_on("kokkos-kernels")
    depends_on("kokkos+pic", when="+shared")
    depends_on("kokkos+openmp", when="+openmp")
    depends_on("kokkos-kernels+openmp", when="+openmp")
    depends_on("kokkos~openmp+serial", when="~openmp")
    depends_on("kokkos~cuda", when="~cuda")
    depends_on("kokkos~rocm", when="~rocm")
    for arch in CudaPackage.cuda_arch_values:
        depends_on(f"kokkos+cuda cuda_arch={arch}", when=f"+cuda cuda_arch={arch}")
        depends_on(f"kokkos-kernels+cuda cuda_arch={arch}", when=f"+cuda cuda_arch={arch}")
    for arch in ROCmPackage.amdgpu_targets:
        depends_on(f"kokkos+rocm amdgpu_target={arch}", when=f"+rocm amdgpu_target={arch}")
    depends_on("kokkos+wrapper", when="+cuda %gcc")
    requires("^kokkos+cuda_lambda", when="+cuda ^kokkos@:4", msg="The examples use lambdas")

    depends_on("cli11@2:", type="build", when="+command")
    depends_on("fast-float", type="build", when="+command")
    depends_on("nlohmann-json@3.9:", type="build", when="+command")
    depends_on("iconv", when="+command")
    depends_on("libpng@1.6:", when="+command")
    depends_on("libtiff@4.1:", when="+command")
    depends_on("zlib-api", when="+command")
    depends_on("cfitsio@3.45:", when="+fits")
    depends_on("jpeg", when="+jpeg")
    depends_on("benchmark@1.6:", when="+perf")
    depends_on("python@3.10:", type="run", when="+perf")

    extends("python", when="+python")
    depends_on("python@3.10:", type=("build", "link", "run"), when="+python")
    depends_on("kokkos+pic", when="+python")
    depends_on("py-nanobind@2.4:", type="build", when="+python")
    depends_on("py-scikit-learn@1.6:", type="run", when="+python")
    depends_on("py-numpy@1.24:", type="run", when="+python")
    depends_on("py-scipy@1.10:", type="run", when="+python")

    @property
    def build_directory(self) -> str:
        """Named here, since check() cannot see the builder's own."""
        return str(join_path(self.stage.path, "build"))

    def compiler_arguments(self) -> List[str]:
        if self.spec.satisfies("+rocm"):
            return [self.define("CMAKE_CXX_COMPILER", self.spec["hip"].hipcc)]
        if self.spec.satisfies("^kokkos+wrapper"):
            wrapper = self.spec["kokkos-nvcc-wrapper"].prefix.bin.nvcc_wrapper
            return [self.define("CMAKE_CXX_COMPILER", wrapper)]
        return []

    def python_arguments(self) -> List[str]:
        if self.spec.satisfies("~python"):
            return []
        packages = join_path(self.prefix, self.spec["python"].package.platlib)
        return [
            self.define("ACGM_BUILD_PYTHON", True),
            self.define("ACGM_PYTHON_INSTALL_DIR", packages),
        ]

    def cmake_args(self) -> List[str]:
        return [
            self.define("Kokkos_ROOT", self.spec["kokkos"].prefix),
            self.define("KokkosKernels_ROOT", self.spec["kokkos-kernels"].prefix),
            self.define_from_variant("BUILD_SHARED_LIBS", "shared"),
            self.define_from_variant("ACGM_ENABLE_MPI", "mpi"),
            self.define_from_variant("ACGM_ENABLE_FFT", "fft"),
            self.define("ACGM_ENABLE_FITS", self.spec.satisfies("+fits")),
            self.define("ACGM_ENABLE_JPEG", self.spec.satisfies("+jpeg")),
            self.define_from_variant("ACGM_BUILD_APP", "command"),
            self.define_from_variant("ACGM_BUILD_PERF", "perf"),
            self.define("ACGM_BUILD_TESTS", self.run_tests),
            *self.compiler_arguments(),
            *self.python_arguments(),
        ]

    def check(self) -> None:
        """One test at a time, on two threads. OpenMP teams that share cores spin on each other."""
        ctest = Executable(self.spec["cmake"].prefix.bin.ctest)
        ctest.add_default_env("OMP_NUM_THREADS", "2")
        with working_dir(self.build_directory):
            ctest("--parallel", "1", "--output-on-failure", "--no-tests=error")

    @run_after("install")
    def keep_examples(self) -> None:
        cache_extra_test_sources(self, ["examples"])

    def test_examples(self) -> None:
        """build the examples against the installation, and run them"""
        tools = self.spec["cmake"].prefix.bin
        source = join_path(self.test_suite.current_test_cache_dir, "examples")
        with working_dir(join_path(source, "build"), create=True):
            cmake = Executable(tools.cmake)
            cmake(source, self.define("acgm_ROOT", self.prefix), *self.compiler_arguments())
            cmake("--build", ".")
            Executable(tools.ctest)("--output-on-failure", "--no-tests=error")

    def test_command(self) -> None:
        """fit a lasso with the command, and check its optimum"""
        if self.spec.satisfies("~command"):
            raise SkipTest("The command was not built")
        data = join_path(self.test_suite.current_test_cache_dir, "examples", "data", "diabetes.csv")
        acgm = Executable(self.prefix.bin.acgm)
        report = acgm("fit", data, "-o", "model.json", "--l1", "1", "--tol", "1e-9", output=str)
        assert "1511.59838" in report, report
