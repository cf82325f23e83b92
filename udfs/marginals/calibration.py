"""One factor's marginal: GARCH first, then the distribution of its residuals."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.marginals import nrig, skewed_t
from tailhouse.udfs.marginals.garch import Garch, fit_garch, variances
from tailhouse.udfs.marginals.goodness import ljung_box


@dataclass
class Control:
    """Bounds on one parameter. A bound that is absent is NaN."""

    parameter: str
    minimum: float
    maximum: float


@dataclass
class CalibrationSettings:
    min_returns: int
    min_shape: float
    max_shape: float
    pivot_forecast_days: int
    pivot_forecast_decay: float


@dataclass
class Calibration:
    """Variances are daily. `model` is garch, or constant for a short series or a fit that failed."""

    model: str
    omega: float
    alpha: float
    gamma: float
    beta: float
    shape: float
    skew: float
    forecast_variance: float
    sample_variance: float
    is_controlled: bool
    ljung_box: float
    residuals: Floats


def calibrate(returns: Floats, law: str, controls: list[Control], settings: CalibrationSettings) -> Calibration:
    """Fit a series of daily returns, oldest first, that is not constant.

    `law` is nrig, asymmetric_nrig, student_t or pivot. The last two are symmetric GARCH with Student t shocks, whose
    degrees of freedom are returned as the shape. A pivot's forecast is a weighted mean of recent ones, which damps a
    spike.
    """
    centred = returns - returns.mean()
    sample_variance = float(np.mean(centred**2))
    model, is_student = "constant", law in ("student_t", "pivot")
    free = Garch(sample_variance, 0.0, 0.0, 0.0)
    if len(returns) >= settings.min_returns and np.isfinite(found := fit_garch(centred, not is_student)).all():
        model, free = "garch", found
    fit = _controlled(free, controls) if model == "garch" else free

    path = variances(fit, centred)
    residuals, forecast, skew = centred / np.sqrt(path[:-1]), path[-1], 0.0
    if is_student:
        free_shape = skewed_t.fit_degrees(residuals)
    elif law == "asymmetric_nrig":
        free_shape, skew = nrig.fit_shape_and_skew(residuals, settings.min_shape, settings.max_shape)
    else:
        free_shape = nrig.fit_shape(residuals, settings.min_shape, settings.max_shape)
    if law == "pivot":
        recent = np.sqrt(path[::-1][: settings.pivot_forecast_days])
        forecast = np.average(recent, weights=settings.pivot_forecast_decay ** np.arange(len(recent))) ** 2
    shape = max(_bounded("shape", free_shape, controls), 2.5 if is_student else 0.0)
    is_controlled = bool(controls) and (fit, shape) != (free, free_shape)
    clustering = ljung_box(residuals**2)
    return Calibration(model, *fit, shape, skew, forecast, sample_variance, is_controlled, clustering, residuals)


def _controlled(fit: Garch, controls: list[Control]) -> Garch:
    omega, alpha, gamma, beta = (_bounded(name, value, controls) for name, value in fit._asdict().items())
    # A cap on alpha must not leave a fall lowering the variance.
    return Garch(omega, alpha, max(gamma, -alpha), beta)


def _bounded(parameter: str, value: float, controls: list[Control]) -> float:
    for control in controls:
        if control.parameter == parameter:
            value = float(np.fmin(np.fmax(value, control.minimum), control.maximum))
    return value
