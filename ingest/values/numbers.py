"""Numbers as people write them: thousands separators, decimal commas, dollar signs, negatives in brackets."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.files.cells import Cells, map_distinct
from tailhouse.ingest.record import Reading

Unit = Literal["percent", "fraction"] | None

_DRESSED = re.compile(
    r"(?P<open>\(?) *(?P<sign>[-+]?) *(?:US\$|\$|USD)? *(?P<inner>[-+(]?) *"
    r"(?P<digits>[\d.,' ]*\d[.,]?(?:[eE][-+]?\d+)?) *(?:\$|USD)? *(?P<percent>%?) *(?P<close>[-)]?)"
)
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")
_FORMS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}
_EITHER_WAY = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"


def is_number(text: str) -> bool:
    return bool(_marks(text))


def rough_number(text: str) -> float | None:
    """A lone cell's number, for a guess or a check. In doubt, the decimal mark is a point."""
    return _value(text, marks[0], None) if (marks := _marks(text)) else None


def read_numbers(column: pa.Array, cells: Cells, reading: Reading, unit: Unit = None) -> pa.Array:
    """NULL where a cell is no number. A percent sign is allowed only in a column that has a `unit`."""
    if unit == "percent" and cells.hides_percents:
        _refuse_hidden_percents(column, cells)
    if column.type != pa.string():
        # By way of text, so that a float32's 1.1 stays 1.1.
        return (column.cast(pa.string()) if column.type == pa.float32() else column).cast(pa.float64(), safe=False)
    try:
        plain = column.cast(pa.float64())
        if cells.writes_points or not pc.any(pc.match_substring_regex(column, _EITHER_WAY)).as_py():
            return plain
    except pa.ArrowInvalid:
        pass
    mark = _decimal_mark(column, cells, reading)
    return map_distinct(column, lambda text: _value(text, mark, unit), pa.float64())


def _refuse_hidden_percents(column: pa.Array, cells: Cells) -> None:
    numbers = [text for text in column.drop_null().unique().to_pylist() if re.fullmatch(r"-?\d+(\.\d+)?", str(text))]
    if any(map(float, numbers)) and all(abs(float(text)) <= 1 for text in numbers):
        raise cells.error(
            column.index(numbers[0]).as_py(),
            f"{numbers[0]} may be a cell shown as a percent, which xls and ods do not tell. Save it as xlsx or CSV.",
        )


def _plain(text: str) -> str:
    """The text with ASCII in place of its typographic spaces, dashes and digits."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    # A longer run of spaces means no more, and the pattern would try every way of dividing it.
    return re.sub("   +", "  ", text) if "   " in text else text


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    parts = _DRESSED.fullmatch(re.sub("[€£¥]", "$", _plain(text)))
    return [mark for mark, form in _FORMS.items() if parts and form.fullmatch(parts["digits"])]


def _evidence(texts: Iterable[str]) -> Counter[str]:
    return Counter(marks[0] for marks in map(_marks, texts) if len(marks) == 1)


def _decimal_mark(column: pa.Array, cells: Cells, reading: Reading) -> str:
    """The mark that the column shows, or else the rest of the file, the setting, or the kind of file."""
    texts = column.drop_null().unique().to_pylist()
    if shown := _evidence(texts):
        return "comma" if shown["comma"] > shown["point"] else "point"
    doubtful = next((text for text in texts if re.search("[.,]", text) and _marks(text)), None)
    if doubtful is None:
        return "point"
    others = [other for other in cells.columns if other.type == pa.string()]
    shown = _evidence(text for other in others for text in other.drop_null().unique()[:1000].to_pylist())
    # Beside a bare 200, the zeros of 1.000 are hardly decimals, whatever the other columns do.
    if doubtful.endswith("0") and any(text.lstrip("-").isdigit() for text in texts) and shown:
        shown["comma" if "." in doubtful else "point"] += 1
    if len(shown) == 1:
        return next(iter(shown))
    if reading.settings.decimal_mark != "auto":
        return reading.settings.decimal_mark
    if cells.writes_points:
        return "point"
    raise cells.error(
        column.index(doubtful).as_py(),
        f'"{doubtful}" may have a decimal mark or a thousands separator, and the file does not show which. '
        "Set decimal_mark to point or comma.",
    )


def _value(text: str, mark: str, unit: Unit) -> float | None:
    if re.fullmatch(r"(?i)[-+]?inf(inity)?", text):
        return float(text)
    parts = _DRESSED.fullmatch(_plain(text))
    if not parts or not _FORMS[mark].fullmatch(parts["digits"]) or (parts["percent"] and not unit):
        return None
    signs = parts["open"] + parts["sign"] + parts["inner"] + parts["close"]
    if signs not in ("", "+", "-", "()"):
        return None
    digits = re.sub("[,' ]" if mark == "point" else "[.' ]", "", parts["digits"]).replace(",", ".")
    try:
        value = float(digits)
    except ValueError:
        return None
    if parts["percent"] and unit == "fraction":
        value = round(value / 100, 14)
    return -value if signs in ("-", "()") else value
