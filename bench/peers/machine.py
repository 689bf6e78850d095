"""The processor and the build that a run's figures belong to."""

import hashlib
import os
import platform
from pathlib import Path


def _cpu_field(name: str) -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(name)), "")


def processor() -> str:
    return _cpu_field("model name") or platform.machine()


def openblas_kernel() -> dict[str, str]:
    """Name the best kernel for the old OpenBLAS inside PIPS-IPM++, which does not know recent processors."""
    flags = _cpu_field("flags").split()
    if "avx512vl" in flags:
        return {"OPENBLAS_CORETYPE": "SkylakeX"}
    return {"OPENBLAS_CORETYPE": "Haswell"} if "avx2" in flags else {}


def confine(count: int) -> None:
    """Hold this process and its children to the same cores, where the system can."""
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        if count > len(cores):
            raise ValueError(f"{count} threads need as many cores, and there are {len(cores)}")
        os.sched_setaffinity(0, cores[:count])


def build_digest(build: Path) -> str:
    digest = hashlib.sha256()
    for path in [build / "bin" / "cantle", *sorted({p.resolve() for p in build.glob("lib/libcantle*")})]:
        with open(path, "rb") as file:
            while chunk := file.read(2**20):
                digest.update(chunk)
    return digest.hexdigest()[:12]
