"""A run's scenarios as arrays."""

import numpy as np


def pnl(run, account):
    return np.array(run.by("account_pnl", "account")[account]["pnl"])


def paths(run, underlying):
    return {name: np.array(value) for name, value in run.by("price_scenarios", "underlying")[underlying].items()}
