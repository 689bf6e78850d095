"""A process that turns FOLDER/model.mps into arrays, and reports their shape: reader FOLDER."""

import sys
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .model import Model
from .process import reply

# The least that HiGHS allows. By default it drops entries of up to 1e-9.
SMALLEST_ENTRY = 1e-12


def scenarios_of(names: list[str]) -> NDArray[np.int32]:
    """Number the scenarios, whose names follow an @ in a deterministic equivalent."""
    numbers = {"": 0}
    suffixes = (name.rpartition("@")[2] if "@" in name else "" for name in names)
    return np.array([numbers.setdefault(suffix, len(numbers)) for suffix in suffixes], np.int32)


def read(path: Path) -> Model:
    library: Any = highspy
    highs = library.Highs()
    highs.setOptionValue("small_matrix_value", SMALLEST_ENTRY)
    if highs.readModel(str(path)) == library.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {path}")
    whole = highs.getModel()
    lp, hessian = whole.lp_, whole.hessian_
    m, n = lp.num_row_, lp.num_col_
    a = sparse.csc_matrix((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), shape=(m, n))
    q = sparse.csc_matrix((n, n))
    if hessian.dim_:  # the lower triangle by columns is the upper one by rows
        q = sparse.csr_matrix((hessian.value_, hessian.index_, hessian.start_), shape=(n, n)).tocsc()
        q.eliminate_zeros()
    a.sort_indices()
    sense = -1 if lp.sense_ == library.ObjSense.kMaximize else 1
    return Model(
        q=sense * q,
        c=sense * np.array(lp.col_cost_),
        offset=sense * lp.offset_,
        sense=sense,
        a=a,
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        scenario=scenarios_of(lp.col_names_),
    )


def main(folder: Path) -> None:
    model = read(folder / "model.mps")
    model.save(folder)
    diagonal = bool(model.q.nnz == np.count_nonzero(model.q.diagonal()))
    reply(folder, scenarios=int(model.scenario.max()), quadratic=model.q.nnz > 0, diagonal=diagonal)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
