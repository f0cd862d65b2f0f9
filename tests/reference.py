"""Finds the reference data, which is kept beside the repository rather than in it."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"


def cases(index):
    """The entries of an index file as pytest parameters, or one skip where the data is absent."""
    path = DATA / index
    if not path.exists():
        if os.environ.get("QLM_REQUIRE_DATA"):
            raise FileNotFoundError(path)
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"../shared/data/{index} is absent"))]
    entries = json.loads(path.read_text(encoding="utf-8"))
    return [pytest.param(entry, id=entry.get("name") or entry["file"]) for entry in entries]


def nist_data(entry):
    table = np.loadtxt(DATA / "nist" / entry["file"], skiprows=entry["header_lines"])
    return dict(zip(entry["columns"], np.ascontiguousarray(table.T)))
