"""The settings of a run: `tailhouse.toml` in the input folder, overridden by `--set`."""

import difflib
import json
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    field_serializer,
    field_validator,
    model_validator,
)

from tailhouse.ingest import limits
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.methodologies import PRESETS
from tailhouse.ingest.setting_pairs import reconciled
from tailhouse.ingest.taught import Patterns, Taught

FILE_NAME = "tailhouse.toml"
# Their shape varies, and a column has one type.
_STORED_AS_JSON = ("accept_files", "add_up_trades", "layouts")
Size = Annotated[float, Field(ge=0, le=5)]
BasisPoints = Annotated[float, Field(ge=0, le=200)]
Share = Annotated[float, Field(ge=0, le=1)]


def _setting(default: Any, description: str, **bounds: Any) -> Any:
    return Field(default, description=description, **bounds)


class Settings(BaseModel):
    """Each is a column of the table `settings`. docs/settings.md is made from the descriptions."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)
    _overruled: list[str] = PrivateAttr()

    as_of: date | None = _setting(
        None, "The day to margin. Without it, the latest in `prices`", ge=date(1990, 1, 1), le=date(2199, 1, 1)
    )
    methodology: Literal[2017, 2020, 2022, 2025] = _setting(
        2025, "The version of the method, which presets other settings"
    )
    scenarios: int = _setting(10_000, "Monte Carlo scenarios", ge=200, le=limits.SCENARIOS)
    seed: int = _setting(1, "Seed of every random draw", ge=0, lt=2**63)
    sampling: Literal["plain", "stratified"] = _setting(
        "plain", "Plain, as in the filings, or [stratified](method.md#stratified-sampling), which has less noise"
    )
    confidence: float = _setting(0.99, "Confidence level of `var` and `es`", ge=0.9, le=1 - 1 / limits.SCENARIOS)
    stored_underlyings: int = _setting(1000, "Most underlyings in `scenario_prices`; it changes no margin", ge=0)

    date_order: Literal["auto", "dmy", "mdy"] = _setting("auto", "How to read 01/02/2024, if a file is unclear")
    decimal_mark: Literal["auto", "point", "comma"] = _setting("auto", "How to read 1.200, if a file is unclear")
    code_page: str = _setting("cp1252", "The encoding of text that is not Unicode")
    accept_files: Patterns = _setting((), "Files of positions to take as they are, though their figures disagree")
    add_up_trades: Patterns = _setting((), "Files of trades to add up into positions")
    money_funds_as_cash: bool = _setting(True, "Count a money-market fund as cash")
    layouts: dict[Annotated[str, Field(min_length=1)], Taught] = _setting(
        {}, "[Layouts that you teach](reading.md#teaching-a-layout), by name"
    )
    meant_as_written: tuple[str, ...] = _setting(
        (), "Symbols and tables whose small percentages or odd prices are meant"
    )

    stale_days: int = _setting(5, "Business days without a price, after which it is unusable", ge=1, le=250)
    calibration_days: int = _setting(2520, "Daily returns on which a risk factor is fitted", ge=180, le=10_000)
    min_returns: int = _setting(180, "Fewest returns that a factor's fit, or the copula, needs", ge=50, le=2520)
    min_shape: float = _setting(0.1, "Least shape of NRIG shocks. A smaller one has fatter tails", ge=0.01, le=1000)
    max_shape: float = _setting(100.0, "Greatest NRIG shape", ge=0.01, le=1000)
    short_floor_years: float = _setting(5.0, "A floor on fewer years of history than this is in doubt", ge=0)
    raised_floors: bool = _setting(True, "Raise a volatility floor that rests on [too calm a history](thin-data.md)")
    long_run_vol: float = _setting(0.18, "The S&P 500's long-run volatility, where its history is short", ge=0, le=10)
    distant_history_power: float = _setting(0.45, "Power of tenor by which a future's volatility falls", ge=0, le=1)
    residual_correlations: bool = _setting(True, "Outside the copula, keep the correlations that the market leaves out")
    copula_days: int = _setting(500, "Business days in the copula", ge=50, le=2520)
    latest_days: int = _setting(5, "Latest returns, which the copula requires but does not use", ge=1, le=50)
    max_missing_share: float = _setting(0.2, "Share of the copula's days that may be missing", ge=0, le=0.9)
    min_overlap_days: int = _setting(20, "Fewest common days on which a correlation is measured", ge=5, le=2520)
    min_stocks: int = _setting(20, "Fewest stocks from which a default is estimated", ge=1)
    default_correlation: float = _setting(0.5, "Default correlation with the market, below `min_stocks`", ge=0, le=1)
    default_curve_correlation: float = _setting(0.9, "Correlation of a product's futures, without history", ge=0, le=1)
    default_percentile: float = _setting(0.9, "Percentile of stocks' variances that is the default", ge=0, le=1)
    min_default_vol: float = _setting(0.6, "Least annual volatility under default treatment", gt=0, le=10)
    default_shape: float = _setting(1.0, "NRIG shape under default treatment", ge=0.01, le=1000)
    min_sample_returns: int = _setting(10, "Fewest returns whose variance raises the default", ge=3)
    overnight_share: float = _setting(0.3, "Share of a day's variance before the open", ge=0, le=1)
    min_overnight_share: float = _setting(0.2, "Opens are ignored if the night has less variance", ge=0, le=1)
    suspect_return: float = _setting(0.4, "A daily log return beyond this is a warning", gt=0)
    spike_return: float = _setting(0.25, "A log return beyond this that the next day undoes is a warning", gt=0)
    split_tolerance: float = _setting(0.04, "A lone jump this near a split's ratio looks like one", ge=0, le=0.2)
    adjustment_step: float = _setting(0.1, "A jump this large in `adj_close` but not `close` is a warning", gt=0)
    repeated_days: int = _setting(5, "This many unchanged closes in a row count as missing", ge=1)

    flat_rate: float = _setting(0.04, "Continuous rate where no curve is given", ge=-0.1, le=0.5)
    curve_decay: float = _setting(0.73, "Annual decay of the Nelson-Siegel curve", ge=0.05, le=5)
    min_curve_points: int = _setting(5, "Fewest yields or bond prices to which a day's curve is fitted", ge=3)
    default_rate_vols_bp: tuple[BasisPoints, BasisPoints, BasisPoints] = _setting(
        (13.0, 13.0, 32.0), "Daily volatility of level, slope and curvature, without their history"
    )
    min_rate_vols_bp: tuple[BasisPoints, BasisPoints, BasisPoints] = _setting(
        (8.0, 8.0, 20.0), "Least curve volatilities on a stale or short history. Follows `default_rate_vols_bp`"
    )
    bond_noise_bp: float = _setting(1.0, "Daily volatility of a Treasury's yield about the curve", ge=0, le=100)
    declared_days: int = _setting(45, "A dividend that goes ex within these days counts as declared", ge=0, le=365)
    dividend_growth: float = _setting(0.03, "Annual growth of forecast dividends", ge=-0.5, le=0.5)
    default_index_yield: float = _setting(0.015, "An index's dividend yield, if nothing else gives one", ge=0, le=0.2)
    special_dividend_ratio: float = _setting(2.0, "A dividend this many times the median looks special", gt=1)
    special_dividend_share: float = _setting(0.025, "A first dividend of this share of the price looks special", gt=0)
    min_special_dividend: float = _setting(0.125, "Least special dividend per share that adjusts options", ge=0)
    parity_pairs: int = _setting(6, "Strikes near the money whose put-call parity gives a forward", ge=1, le=100)
    max_funding_spread: float = _setting(0.02, "How far put-call parity may move a rate off the curve", ge=0, le=0.2)
    spot_expiry_days: int = _setting(35, "The nearest expiry implies the spot if within these days", ge=0)
    spot_tolerance: float = _setting(0.02, "An implied spot this far from the close is a warning", gt=0)
    use_marks: bool = _setting(True, "Price an option from its mark where its underlying has no quotes")
    default_wings: bool = _setting(True, "Without quotes, give options far from the money a higher volatility")
    mark_tolerance: float = _setting(0.1, "An option's mark this far from its price is a warning", gt=0)
    smile_stiffness: float = _setting(10.0, "Weight of a smile's curvature against its quotes", gt=0, le=1e6)

    vvix_multiple: float = _setting(1.6, "S&P volatility of volatility, as a multiple of damped VVIX", gt=0, le=10)
    vvix_days: int = _setting(20, "Days over which VVIX is averaged", ge=1)
    sp500_vol_of_vol: float = _setting(1.45, "S&P volatility of volatility without VVIX", gt=0, le=10)
    sp500_vol_correlation: float = _setting(-0.8, "S&P volatility's correlation with SPX, without VIX", ge=-1, le=1)
    atm_to_vix: float = _setting(0.85, "Ratio of one-month S&P volatility to VIX, without quotes", gt=0, le=2)
    inverse_correlation: float = _setting(-0.5, "A fund less correlated with the market is inverse", ge=-1, le=0)
    vol_shock_degrees: float = _setting(4.0, "Degrees of freedom of volatility shocks", gt=2, le=1000)
    vol_shock_skew: float = _setting(0.12, "Skew of volatility shocks", gt=-1, lt=1)
    vol_shock_limit: float = _setting(1.2, "Greatest two-day shock to log volatility", gt=0, le=3)
    vol_decay: float = _setting(0.45, "Power of tenor by which a volatility shock decays", ge=0, le=1)
    vol_decay_anchor: float = _setting(0.12, "The one-month volatility at which `vol_decay` holds", gt=0, le=5)
    vol_decay_slope: float = _setting(0.1, "Fall in `vol_decay` for each unit of log volatility", ge=0, le=1)
    min_vol_decay: float = _setting(0.3, "Least power by which a volatility shock decays", ge=0, lt=1)
    max_vol_decay: float = _setting(0.5, "Greatest power by which a volatility shock decays", ge=0, lt=1)
    vol_decay_flat_days: float = _setting(10.0, "Forward variance is shocked evenly up to this tenor", ge=5, le=30)
    short_vol_days: float = _setting(3.0, "Shocks grow as tenor falls to these days; 30 turns that off", ge=1, le=30)
    term_residuals: tuple[Size, Size, Size, Size] = _setting(
        (0.17, 0.15, 0.12, 0.08), "Annual residual of log volatility at 3, 6, 12 and 24 months"
    )
    term_residual_degrees: float = _setting(4.0, "Degrees of freedom of `term_residuals`", gt=2, le=1000)
    skew_response: float = _setting(-0.1, "Skew shock per unit change of one-month volatility", ge=-1, le=1)
    skew_noise: float = _setting(0.003, "Standard deviation of the skew shock's own noise", ge=0, le=0.1)
    skew_moneyness_limit: float = _setting(3.0, "Moneyness beyond which the skew shock is flat", ge=0, le=20)
    min_smile_share: float = _setting(0.25, "Least share of a volatility left after a skew shock", gt=0, le=1)
    pivot_forecast_days: int = _setting(60, "Recent forecasts in a pivot's weighted mean", ge=1)
    pivot_forecast_decay: float = _setting(0.97, "Daily decay of the weights in a pivot's mean", gt=0, le=1)
    pivot_delta_width: float = _setting(0.1, "Width in delta over which quotes are averaged into pivots", ge=0.02)
    pivot_tenor_width: float = _setting(0.4, "Width in log tenor over which quotes are averaged", ge=0.2)
    pivot_short_decay: float = _setting(0.5, "Power by which a pivot's shock grows below one month", ge=0, le=1)
    min_pivot_vol: float = _setting(0.01, "Least volatility under the pivot model", gt=0, le=1)
    arbitrage_strike_step: float = _setting(50.0, "Strike step of `surface_arbitrage`", ge=5)
    shared_trees: bool = _setting(True, "An expiry's American options share their trees, which is faster")

    trading_day_count: bool = _setting(True, "Implied variance accrues on trading days, not calendar days")
    common_volatility: bool = _setting(True, "Volatilities share common factors, and use a partial history")
    quiet_vol_falls: bool = _setting(True, "Implied volatility may collapse while prices are still")
    vol_reversion_days: int = _setting(60, "A volatility above its mean of this many days falls more; 0 is off", ge=0)
    stock_vol_share: float = _setting(
        0.4, "Share of a stock's unexplained volatility that all stocks share", ge=0, le=1
    )

    scheduled_events: bool = _setting(True, "Simulate a jump at each event in `events`, or in the quotes")
    event_multiple: float = _setting(
        3.0, "A stock's jump before any is seen, in ordinary daily deviations", ge=0, le=50
    )
    index_event_multiple: float = _setting(1.0, "Like `event_multiple`, for an index or a fund", ge=0, le=50)
    event_prior_weight: float = _setting(4.0, "That first estimate counts as this many past events", gt=0)
    event_decay: float = _setting(0.9, "Weight of each past event against the next", gt=0, le=1)
    event_degrees: float = _setting(4.0, "Degrees of freedom of a jump", gt=2, le=1000)
    event_correlation: float = _setting(0.1, "Correlation between two stocks' jumps on one day", ge=0, le=1)
    implied_event_ratio: float = _setting(2.0, "Implied variance this many times the simulated one is an event", gt=1)
    implied_event_days: int = _setting(10, "Trading days within which quotes show an event without a date", ge=0, le=30)

    evt_share: float = _setting(0.05, "Share of scenarios to which the Pareto tail is fitted", gt=0, le=0.5)
    max_anderson_darling: float = _setting(1.0, "A tail fit with a greater Anderson-Darling is not used", ge=0)
    max_evt_shape: float = _setting(0.5, "A tail fit with a greater shape is not used", lt=1)
    error_multiple: float = _setting(1.2, "Error compensation, in standard errors of the tail's mean", ge=0, le=100)
    stress_confidence: float = _setting(
        0.995, "Level of the stressed shortfalls; it follows `confidence`", ge=0.9, lt=1
    )
    dependence_weight: float = _setting(0.25, "Share of the dependence stress that is charged", ge=0, le=1)
    concentration_weight: float = _setting(0.25, "Share of the concentration stress that is charged", ge=0, le=1)
    haircut_step: float = _setting(0.1, "Share of a deposit whose withdrawal measures its haircut", ge=1e-4, le=1)

    min_contract_cost: float = _setting(2.0, "Least liquidation cost of an option contract, in dollars", ge=0, le=1e6)
    concentration_power: float = _setting(0.5, "Cost per unit grows as days of volume to this power", ge=0, le=2)
    volume_days: int = _setting(20, "Business days over which trading volume is averaged", ge=1, le=500)
    option_volume_share: float = _setting(
        1.0, "Share of its options' traded delta that a stock is taken to trade", ge=0
    )
    spread_cost_share: float = _setting(0.25, "Share of the half-spread that each leg of a calendar spread pays", ge=0)
    delta_bucket_correlation: float = _setting(0.9, "Correlation of SPX volatilities a delta bucket apart", ge=0, le=1)
    tenor_bucket_correlation: float = _setting(0.9, "Correlation of SPX volatilities a tenor bucket apart", ge=0, le=1)
    underlying_correlations: tuple[Share, Share, Share] = _setting(
        (0.2, 0.5, 0.8), "Low, middle and high correlation between underlyings' volatilities"
    )
    stress_tests: bool = _setting(True, "Apply the shipped [stress scenarios](stress.md), slides and reverse stress")
    stress_vol_decay: float = _setting(
        0.5, "Power of tenor by which a stress test's volatility shock fades", ge=0, le=1
    )
    stress_vix_response: float = _setting(-4.0, "Log change in VIX per log change in the S&P 500", ge=-20, le=0)
    stress_vix_future_decay: float = _setting(0.85, "How fast a VIX future's share of VIX's move fades", ge=0, le=5)
    stressed_vix: float = _setting(30.0, "A day on which VIX closes at or above this is stressed", ge=0)
    min_stressed_days: int = _setting(5, "Fewest stressed days with quotes that calibrate a grid's cell", ge=1)

    shock_law: Literal["nrig", "student_t"] = _setting("nrig", "GJR-GARCH with NRIG shocks, or GARCH with Student t")
    monthly_calibration: bool = _setting(False, "Fit prices and correlations only up to the last month end")
    second_day_garch: bool = _setting(True, "Let day one's return move day two's variance")
    scale_factors: bool = _setting(False, "Scale equities' volatility by an index's long-run one over its recent one")
    raw_correlation: bool = _setting(False, "Correlate returns, not GARCH residuals")
    default_rule: Literal["percentile", "top_quarter"] = _setting(
        "percentile", "With top_quarter, the default variance is the mean of the top quarter, and has no correlation"
    )
    sp500_model: Literal["surface", "pivots"] = _setting("surface", "The volatility model of the S&P 500 group")
    vix_futures_model: Literal["replicated", "synthetic"] = _setting("replicated", "The model of VIX futures")
    variance_futures_model: Literal["replicated", "mean_reverting"] = _setting("replicated", "That of variance futures")
    variance_reversion: float = _setting(4.0, "Annual speed of reversion, under `mean_reverting`", gt=0, le=100)
    long_variance_vol: float = _setting(0.6, "Annual volatility of the level that variance reverts to", ge=0, le=5)
    energy_futures_model: Literal["synthetic", "schwartz_smith"] = _setting("synthetic", "The model of energy futures")
    charges_liquidation: bool = _setting(True, "Charge the liquidation cost")

    max_ljung_box: float = _setting(30.0, "A fit whose squared residuals have a greater statistic is an alert", ge=0)
    large_parameter_move: float = _setting(0.25, "A volatility that moves this much between runs is an alert", gt=0)

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, given: dict[str, Any]) -> dict[str, Any]:
        year = str(given.get("methodology"))
        if "default_rate_vols_bp" in given:
            given = {"min_rate_vols_bp": given["default_rate_vols_bp"]} | given
        return next(
            (preset | given | {"methodology": key} for key, preset in PRESETS.items() if str(key) == year), given
        )

    @field_validator("code_page")
    @classmethod
    def _is_an_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except LookupError:
            raise ValueError("name one such as cp1250") from None
        return name

    @field_serializer(*_STORED_AS_JSON)
    def _as_json(self, value: Any) -> str:
        return json.dumps(value, default=lambda taught: taught.model_dump(exclude_defaults=True))

    @field_validator(*_STORED_AS_JSON, mode="before")
    @classmethod
    def _from_json(cls, value: Any) -> Any:
        with suppress(ValueError, RecursionError):
            return json.loads(value) if isinstance(value, str) and value.startswith(("[", "{")) else value
        return value

    @model_validator(mode="after")
    def _pairs_agree(self) -> Self:
        preset = PRESETS[self.methodology]
        given = {name for name in self.model_fields_set if getattr(self, name) != preset.get(name)}
        changes = reconciled(self.model_dump(), given)
        self._overruled = [name for name in changes if name in given]
        vars(self).update(changes)
        return self

    @property
    def overruled(self) -> list[str]:
        """Given settings that were raised to suit the default `confidence`."""
        return self._overruled


def read_settings(folder: Path, overrides: Mapping[str, Any]) -> Settings:
    return settings_from(settings_file(folder)[1], overrides)


def settings_file(folder: Path) -> tuple[bytes | None, dict[str, Any]]:
    """Its bytes, if the folder has one, and the values that they give."""
    if not (path := folder / FILE_NAME).is_file():
        return None, {}
    limits.SETTINGS_BYTES.check(path.stat().st_size, FILE_NAME)
    try:
        content = path.read_bytes()
        return content, tomllib.loads(re.sub("\r\n?", "\n", content.decode("utf-8-sig")))
    except (ValueError, RecursionError, OSError) as error:
        raise InputError(f"{FILE_NAME}: {error}. Write each setting as `key = value`, in UTF-8.") from None


def settings_from(stored: Mapping[str, Any], overrides: Mapping[str, Any]) -> Settings:
    try:
        return Settings(**{**stored, **overrides})
    except ValidationError as error:
        raise InputError("\n".join(_explain(fault, overrides) for fault in error.errors())) from None


def parse_assignment(text: str) -> tuple[str, Any]:
    """KEY=VALUE, with the value read as TOML where it can be and as text otherwise."""
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: write it as KEY=VALUE, such as scenarios=20000.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), value.strip()


def _explain(fault: Mapping[str, Any], overrides: Mapping[str, Any]) -> str:
    if not fault["loc"]:
        return f"Settings: {fault['ctx']['error']}."
    key = str(fault["loc"][0])
    place = "Settings given for this run" if key in overrides else FILE_NAME
    if key == "layouts" and len(fault["loc"]) > 1:
        keys = ", ".join(Taught.model_fields)
        return f"{place}: {'.'.join(map(str, fault['loc'][:4]))} cannot be used. {fault['msg']}. A layout has {keys}."
    if fault["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(key.lower(), Settings.model_fields, n=1, cutoff=0)[0]
        return f"{place}: there is no setting {key}. The nearest is {nearest}."
    return f"{place}: {key} cannot be {fault['input']}. {fault['msg']}."
