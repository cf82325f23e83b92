"""Numbers and users' text as the pages show them. A missing number is a dash, never a zero."""

import math

from tailhouse.messages import printable

MISSING = "\N{EM DASH}"
_MINUS = "\N{MINUS SIGN}"


def number(value: float | None, style: str = ",.0f") -> str:
    """Whole dollars, unless a format is given."""
    if value is None or math.isnan(value):
        return MISSING
    sign = "+" if style.startswith("+") else ""
    return format(float(value), f"{sign}z{style.removeprefix('+')}").replace("-", _MINUS)


def owed(value: float | None) -> str:
    """A margin call, which must not round to nothing."""
    return number(max(value, 0.01), ".2f") if value is not None and 0 < value < 1 else number(value)


def change(value: float | None) -> str:
    """With its sign, unless it rounds to nothing."""
    return "0" if value is not None and abs(value) <= 0.5 else number(value, "+,.0f")


def level(value: float) -> str:
    return f"{100 * value:g}%"


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else number(value, ".3f")


def brief(value: float) -> str:
    """For an axis: 250k, 1.5M."""
    for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return number(value / size, ".6g") + suffix
    return number(value, ".6g")


def rough(value: float | None) -> str:
    """For a narrow cell, in at most three digits: 950, 1.2k, 496k."""
    if value is not None:
        for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
            if abs(value) >= 0.9995 * size:
                return number(value / size, ".1f" if abs(value) < 9.95 * size else ".0f") + suffix
    return number(value)


def move(percent: float) -> str:
    return number(percent, "+g") + "%" if percent else "0"


def visible(value: object) -> object:
    """Text with its control characters spelled out. Markup has been through here already."""
    return printable(value) if type(value) is str else value
