"""Point the tests, and the programs that they start, at the checkout's package and library."""

import os
import signal
import sys
from pathlib import Path

from support import BUILD, LIBRARY, ROOT

PACKAGE = str(ROOT / "bindings" / "python")
sys.path.insert(0, PACKAGE)
os.environ["PYTHONPATH"] = os.pathsep.join([PACKAGE, str(Path(__file__).parent)])
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), str(BUILD / "bin"), os.environ["PATH"]])
os.environ.setdefault("CANTLE_LIBRARY", str(LIBRARY))
os.environ["MPLBACKEND"] = "Agg"

# A shell's background job starts with SIGINT ignored, and Python then installs no handler for it.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Open MPI refuses root, as in a container, and more ranks than cores. A rank that waits should yield its core.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1",
    PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe",
    OMPI_MCA_mpi_yield_when_idle="1",
    MPIR_CVAR_ENABLE_HEAVY_YIELD="1",
)
