"""The earlier versions of the method. Each is a set of settings, which the user's own override."""

from typing import Any

_2022 = {
    "scheduled_events": False,
    "common_volatility": False,
    "quiet_vol_falls": False,
    "vol_reversion_days": 0,
    "trading_day_count": False,
    "short_vol_days": 30.0,
    "raised_floors": False,
    "residual_correlations": False,
    "default_wings": False,
}
_2020 = _2022 | {
    "sp500_model": "pivots",
    "vix_futures_model": "synthetic",
    "variance_futures_model": "mean_reverting",
}
_2017 = _2020 | {
    "shock_law": "student_t",
    "monthly_calibration": True,
    "calibration_days": 504,
    "min_returns": 480,
    "short_floor_years": 0.0,
    "second_day_garch": False,
    "scale_factors": True,
    "raw_correlation": True,
    "default_rule": "top_quarter",
    "min_default_vol": 0.01,
    "pivot_forecast_days": 1,
    "energy_futures_model": "schwartz_smith",
    "charges_liquidation": False,
}
PRESETS: dict[int, dict[str, Any]] = {2017: _2017, 2020: _2020, 2022: _2022, 2025: {}}

# Settings that a run of format 1 lacks, with the values that give what it did.
BEFORE_THEY_EXISTED = _2022 | {
    "default_index_yield": 0.0,
    "use_marks": False,
    "sampling": "plain",
    "option_volume_share": 0.0,
    "spread_cost_share": 0.0,
    "shared_trees": False,
}
