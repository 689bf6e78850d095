"""Check Cantle's least-norm solutions of LPs against a QP over the optimal face, solved separately.

    python bench/newton/least_norm.py FILE.mps[.gz]...

The face comes from the duals of HiGHS's simplex method, and the QP goes to Clarabel.
"""

import sys
from pathlib import Path

import clarabel
import highspy
import numpy as np
from scipy import sparse

import cantle

AGREEMENT = 1e-5
LEAST_DUAL = 1e-9  # below which a simplex multiplier counts as zero


def reference_norm(path: str) -> float:
    h = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    h.setOptionValue("output_flag", False)
    h.setOptionValue("dual_feasibility_tolerance", LEAST_DUAL / 10)
    h.setOptionValue("primal_feasibility_tolerance", LEAST_DUAL)
    h.readModel(path)
    h.run()
    lp, vertex = h.getLp(), h.getSolution()
    n, a = lp.num_col_, lp.a_matrix_
    rows = sparse.vstack([sparse.eye(n), sparse.csc_matrix((a.value_, a.index_, a.start_), (lp.num_row_, n))]).tocsr()
    lower, upper = np.r_[lp.col_lower_, lp.row_lower_], np.r_[lp.col_upper_, lp.row_upper_]
    value = np.r_[vertex.col_value, vertex.row_value]
    fixed = (abs(np.r_[vertex.col_dual, vertex.row_dual]) > LEAST_DUAL) | (lower == upper)
    below, above = ~fixed & np.isfinite(lower), ~fixed & np.isfinite(upper)

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_rel = settings.tol_gap_abs = settings.tol_feas = 1e-11
    settings.tol_infeas_abs = settings.tol_infeas_rel = 1e-16  # the face is not empty
    unit = max(1.0, float(np.linalg.norm(value[:n])) / n**0.5)
    matrix = sparse.vstack([rows[fixed], -rows[below], rows[above]]).tocsc()
    sides = np.r_[value[fixed], -lower[below], upper[above]]
    cones = [clarabel.ZeroConeT(int(fixed.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))]
    solver = clarabel.DefaultSolver(sparse.eye(n).tocsc() / unit, np.zeros(n), matrix, sides, cones, settings)
    return float(np.linalg.norm(solver.solve().x))


def main() -> None:
    agreed = 0
    for path in sys.argv[1:]:
        problem = cantle.read(path, relax_integers=True)
        result = cantle.project(problem, 0.0)
        ours, theirs = float(np.linalg.norm(result.x)), reference_norm(path)
        agreed += result.projection_confirmed and abs(ours - theirs) <= AGREEMENT * theirs
        note = "" if result.projection_confirmed else "unconfirmed"
        print(f"{Path(path).name:20} {ours:14.8g} {theirs:14.8g} {note}")
    print(f"{agreed} of {len(sys.argv) - 1} are confirmed and agree to {AGREEMENT:g}")


if __name__ == "__main__":
    main()
