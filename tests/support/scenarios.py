"""Inputs that the scenario kernels' tests share."""

from dataclasses import fields, replace

import numpy as np

from tailhouse.ingest.settings import Settings
from tailhouse.udfs.copula.draws import Loading
from tailhouse.udfs.scenarios.volatility import VolatilitySettings

FIRST = Loading("FIRST", np.array([1.0, 0.0]), 1.0)
DEFAULTS = VolatilitySettings(*(np.array(getattr(Settings(), field.name))[()] for field in fields(VolatilitySettings)))
QUIET = replace(DEFAULTS, term_residuals=np.zeros(4), skew_noise=0.0)
