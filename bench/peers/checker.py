"""A process that measures Cantle's FOLDER/solution.json on the arrays that the peers get: checker FOLDER."""

import json
import sys
from pathlib import Path

import numpy as np

from .model import Model
from .process import reply

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    x = np.array(json.loads((folder / "solution.json").read_text())["x"], np.float64)
    reply(folder, **Model.load(folder).measure(x))
