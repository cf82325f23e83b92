"""UDFs that no model calls any more. The SQL of a stored run does, when it is replayed."""

import math
from dataclasses import fields, replace

import numpy as np

from tailhouse.udfs.pricing.exotic_greeks import exotic_measures
from tailhouse.udfs.pricing.exotics import Exotic
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.greeks import Greeks, call_delta
from tailhouse.udfs.surface.clock import Clock
from tailhouse.udfs.surface.smile import Slice, Smile
from tailhouse.udfs.valuation.accounts import AccountPnl, Carried, simulate_shard
from tailhouse.udfs.valuation.books import Held, OnSurface, Priced, World
from tailhouse.udfs.valuation.cases import Tails


def simulate_accounts(
    accounts: int,
    carried: list[Carried],
    tails: Tails,
    world: World,
    held: list[Held],
    priced: list[Priced],
    on_surface: list[OnSurface],
) -> list[AccountPnl]:
    """Formats 1 and 2 take all accounts at once."""
    return simulate_shard(np.arange(accounts), carried, tails, world, held, priced, on_surface)


def exotic_greeks(exotic: Exotic, expiry: Expiry, spot: float) -> Greeks:
    """Format 1 prices an exotic option at one volatility."""
    measures = exotic_measures(exotic, expiry, spot, [Slice(1.0, Smile(np.zeros(1), np.array([exotic.vol])))], Clock())
    place = math.log(exotic.strike / expiry.forward(spot)) if exotic.style in ("asian", "binary") else 0.0
    measures = replace(measures, call_delta=call_delta(place, exotic.vol, max(expiry.years, 1e-6)))
    return Greeks(*(getattr(measures, field.name) for field in fields(Greeks)))
