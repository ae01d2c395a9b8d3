"""Fits a damped oscillation, whose misfit has a local minimum at many a wrong frequency."""

from pathlib import Path
from typing import Any

import numpy as np

import kiteopt


def ringing(t: Any, amplitude: Any, damping: Any, frequency: Any) -> Any:
    return amplitude * np.exp(-damping * t) * np.cos(frequency * t)


times, values = np.loadtxt(Path(__file__).with_name("ringing.csv"), delimiter=",", skiprows=1).T
print(kiteopt.curve_fit(ringing, times, values, bounds=([0, 0, 0], [10, 5, 20])))
