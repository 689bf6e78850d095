"""cantle.h, said in ctypes. A test compares the two."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int64, c_void_p
from typing import Any

FIRST_STAGE, WHOLE, EVERY_SCENARIO = -1, -2, -3
EVERY_RANK = -1
COLUMN_NAME, ROW_NAME = 50, 51
ERROR_STATE = 4

ARRAYS = {"c": 0, "lower": 1, "upper": 2, "row_lower": 3, "row_upper": 4, "Q": 5, "A": 6, "W": 6, "T": 7, "F": 8}
RESULTS = {"x": 100, "y": 101, "z": 102, "ray_x": 103, "ray_y": 104, "ray_z": 105}
MEMBERS = {"rows": 200, "lower": 201, "upper": 202, "columns": 203, "scenarios": 204}
SERIES = {
    "objectives": 300,
    "statuses": 301,
    "probabilities": 302,
    "percentiles": 303,
    "subgradient": 304,
    "optima": 305,
}
STATUSES = (
    "unsolved optimal infeasible unbounded inaccurate iteration_limit time_limit interrupted numerical_error".split()
)
SCOPES = {"problem": 1, "solver": 2, "saddle": 4, "ldl": 8, "comm": 16}
SHARES = {"all": 0, "columns": 1, "rows": 2}
TYPES: dict[int, type] = {1: bool, 2: int, 3: float, 4: str}
OPERATIONS = ("sum", "min", "max")


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [("size", c_int64)] + [(name, kind) for kind, names in groups for name in names.split()]


class Struct(ctypes.Structure):
    """A struct that starts with its own size."""

    def __init__(self, *values: object, **named: object) -> None:
        super().__init__(ctypes.sizeof(self), *values, **named)


class Description(Struct):
    _fields_ = _fields(
        (c_char_p, "name help"),
        (c_int, "type scope"),
        (c_char_p, "default_value choices"),
        (c_double, "minimum maximum"),
    )


class Iteration(Struct):
    _fields_ = _fields((c_int64, "number"), (c_double, "objective dual_objective primal_residual dual_residual gap"))


class Matrix(Struct):
    _fields_ = _fields((c_int64, "rows columns"), (c_void_p, "start index value"))


class Block(Struct):
    _fields_ = _fields(
        (c_int64, "columns rows"), (c_void_p, "cost lower upper row_lower row_upper"), (POINTER(Matrix), "Q A T F")
    )


class Shape(Struct):
    _fields_ = _fields((c_int64, "columns rows Q_entries A_entries T_entries F_entries"), (c_double, "probability"))


class Layout(Struct):
    _fields_ = _fields(
        (c_int64, "ranks grid_rows grid_columns column_major row_block column_block first_row first_column"),
        (c_int64, "local_rows local_columns"),
    )


# One letter for each type of argument: pointer, text, int, int64_t, double.
KINDS = {"p": c_void_p, "t": c_char_p, "i": c_int, "n": c_int64, "d": c_double}


def _callback(letters: str) -> Any:
    return CFUNCTYPE(c_int, *(KINDS[letter] for letter in letters))


LogCallback = CFUNCTYPE(None, c_void_p, c_char_p)
ProgressCallback = _callback("pp")
PanelCallback = _callback("pnnpn")
COLLECTIVES = {
    "allreduce": _callback("ppii"),
    "broadcast": _callback("ppii"),
    "allgatherv": _callback("pppp"),
    "alltoallv": _callback("ppppppp"),
    "reduce_scatter": _callback("pppp"),
    "split": _callback("piippp"),
    "release": _callback("p"),
}


class CommTable(Struct):
    _fields_ = _fields((c_void_p, "context"), (c_int, "rank ranks")) + list(COLLECTIVES.items())


TEXT_FUNCTIONS = ("version", "last_error")  # these take nothing and return text; the rest return a code
FUNCTIONS = {
    "set_option": "ptd",
    "set_option_text": "ptt",
    "get_option": "ptp",
    "get_option_text": "ptpnp",
    "get_figure": "ptp",
    "get_figure_text": "ptpnp",
    "describe_option": "np",
    "describe_figure": "np",
    "set_log": "ppp",
    "set_progress": "ppp",
    "comm_create": "pp",
    "comm_destroy": "p",
    "comm_test": "p",
    "set_comm": "pp",
    "problem_create": "p",
    "problem_destroy": "p",
    "problem_read": "pt",
    "problem_write": "pt",
    "problem_define": "ppid",
    "problem_define_tree": "pnpppid",
    "problem_get_nodes": "pipn",
    "problem_add_scenario": "pdp",
    "problem_add_variant": "pdnnpppp",
    "problem_add_variants": "ppnnnpppp",
    "problem_reduce": "pn",
    "problem_read_first_stage": "ptpn",
    "problem_update": "pnnpppp",
    "problem_set_values": "pnipn",
    "problem_set_integers": "pnpn",
    "problem_get_integers": "pnpn",
    "problem_set_blocks": "ppn",
    "problem_set_share": "pi",
    "problem_get_shape": "pnp",
    "problem_get_vector": "pnipn",
    "problem_get_matrix": "pnipnppn",
    "problem_get_name": "pinpnp",
    "problem_set_names": "pnipn",
    "solver_create": "p",
    "solver_destroy": "p",
    "solver_solve": "ppp",
    "solver_project": "pppnp",
    "solver_explain": "ppp",
    "solver_get_members": "pipnp",
    "solver_set_start": "ppppnn",
    "solver_interrupt": "p",
    "solver_get_vector": "pnipn",
    "solver_gather": "piipn",
    "solver_get_blocks": "ppn",
    "solver_get_iteration": "pnp",
    "solver_write": "pt",
    "solver_solve_batch": "ppnnppppp",
    "solver_evaluate": "pppnp",
    "solver_metrics": "ppp",
    "solver_confidence": "ppp",
    "solver_get_series": "pipnp",
    "saddle_create": "p",
    "saddle_destroy": "p",
    "saddle_factor": "pnnpnpnpn",
    "saddle_factor_in_place": "pnnpn",
    "saddle_solve": "pnpnpn",
    "saddle_arrange": "pnp",
    "saddle_get_indices": "ppnpn",
    "saddle_locate": "pnnppp",
    "saddle_add_lower": "pnpppn",
    "ldl_create": "p",
    "ldl_destroy": "p",
    "ldl_analyze": "pppp",
    "ldl_factor": "pppp",
    "ldl_solve": "pnpnpn",
    "ldl_add_schur": "pdnnpn",
}
