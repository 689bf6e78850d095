"""The public problems, which lie in ../shared/data, beside the checkout."""

import pytest
from support import ROOT

SHARED = ROOT.parent / "shared"


def public_data(name):
    """Return a file's path. Skip the test if there is no ../shared, and fail it if ../shared lacks the file."""
    if not SHARED.exists():
        pytest.skip(f"there is no ../shared to hold data/{name}")
    if not (SHARED / "data" / name).exists():
        pytest.fail(f"../shared has no data/{name}")
    return SHARED / "data" / name
