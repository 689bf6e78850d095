"""HiGHS. The variant is simplex, ipx, or the Newton system of HiPO."""

from typing import Any

import highspy
import numpy as np

from ..model import Model, Vector
from ..reader import SMALLEST_ENTRY
from . import Collect, Solve

library: Any = highspy
DUAL_SIMPLEX = 1


def options(variant: str, threads: int, tolerance: float) -> dict[str, object]:
    common = {"output_flag": False, "threads": threads, "run_crossover": "off", "small_matrix_value": SMALLEST_ENTRY}
    if variant == "simplex":  # its tolerances are absolute, and the defaults are no weaker than a relative 1e-8
        return {**common, "solver": "simplex", "simplex_strategy": DUAL_SIMPLEX}
    method = {"solver": "ipx"} if variant == "ipx" else {"solver": "hipo", "hipo_system": variant}
    return {**common, **method, "ipm_optimality_tolerance": tolerance}


def convert(model: Model) -> Any:
    whole = library.HighsModel()
    lp, hessian = whole.lp_, whole.hessian_
    lp.num_row_, lp.num_col_ = model.a.shape
    lp.col_cost_, lp.offset_ = model.c, model.offset
    lp.col_lower_, lp.col_upper_ = model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = model.a.indptr, model.a.indices, model.a.data
    if model.q.nnz:
        lower = model.q.T.tocsc()
        hessian.dim_ = lp.num_col_
        hessian.start_, hessian.index_, hessian.value_ = lower.indptr, lower.indices, lower.data
    return whole


def prepare(model: Model, variant: str, threads: int, tolerance: float) -> Solve:
    highs = library.Highs()
    for name, value in options(variant, threads, tolerance).items():
        if highs.setOptionValue(name, value) != library.HighsStatus.kOk:
            raise RuntimeError(f"this HiGHS does not take {name} = {value}")
    if highs.passModel(convert(model)) == library.HighsStatus.kError:
        raise RuntimeError("HiGHS refuses the problem")

    def collect() -> tuple[str, int, Vector]:
        info = highs.getInfo()
        iterations = info.simplex_iteration_count if variant == "simplex" else info.ipm_iteration_count
        return highs.modelStatusToString(highs.getModelStatus()), iterations, np.array(highs.getSolution().col_value)

    def solve() -> Collect:
        highs.run()
        return collect

    return solve
