"""Whether a row is long or short, where something other than the sign of its quantity says so."""

from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.columns import NO, Columns
from tailhouse.ingest.layouts.positions.content import trade_sides
from tailhouse.ingest.layouts.positions.entries import BLANKS, Entry
from tailhouse.ingest.layouts.positions.parts import Section
from tailhouse.ingest.taught import Taught, matches
from tailhouse.ingest.values.numbers import is_number
from tailhouse.ingest.values.words import word


class Sides:
    def __init__(self, section: Section, entries: list[Entry], columns: Columns, taught: Taught) -> None:
        self.cells, self.columns, self.taught = section.cells, columns, taught
        self.trade_place = trade_sides(section.cells) if section.content == "trades" else None
        signed = {(e.said.get("side"), e.quantity < 0) for e in entries if e.quantity and e.said.get("side")}
        # Then unknown words for the sides add nothing to the quantities' own signs.
        self.signs_agree = any(is_short for _, is_short in signed) and len(dict(signed)) == len(signed) <= 2
        self.signs_agree &= self.trade_place is None and len({is_short for _, is_short in signed}) == len(signed)
        self.is_of_shorts = {text.removesuffix("s") for text in section.class_words} & {"long", "short"} == {"short"}

    def of(self, entry: Entry, quantity: float) -> int | None:
        """1 for long, -1 for short, and None if only the quantity tells."""
        if not quantity:
            return None
        text, side = self._stated(entry)
        if side is None and text not in BLANKS and not self.signs_agree:
            raise self.cells.error(entry.place, f'the side is "{text}". Write long or short.')
        if side == 1 and quantity < 0:
            message = f"the position is {word(text) or text}, but its quantity is negative. Mend one of the two."
            raise self.cells.error(entry.place, message)
        is_guessed = side == -1 and "side" in self.columns.judged and self.columns.sides == {"S"}
        if is_guessed and quantity > 0 and (entry.value or 0) >= 0:
            name = self.cells.header[self.columns.places["side"]]
            raise self.cells.error(entry.place, f"S in the column {name} may mean short. Name it side, or remove it.")
        return side or (-1 if self._is_short(entry, quantity) else None)

    def _stated(self, entry: Entry) -> tuple[str, int | None]:
        text = entry.said.get("side", "")
        if text and matches(text, self.taught.short + self.taught.long):
            return text, -1 if matches(text, self.taught.short) else 1
        if self.trade_place is not None:
            said = word(text := entry.cells[self.trade_place])
            return text, 1 if wording.BUYS.fullmatch(said) else -1 if wording.SELLS.fullmatch(said) else None
        # Among words, a dash is a blank.
        return text, None if text == "-" and self.columns.sides - {"+", "-"} else wording.side_of(text)

    def _is_short(self, entry: Entry, quantity: float) -> bool:
        places, flag = self.columns.places, entry.said.get("short", "")
        if "quantity" not in places:
            return quantity < 0
        if "long" in places:
            # Beside long and short quantities, one without a sign may be either.
            return (
                quantity > 0 and word(entry.said.get("long", "")).strip("0") in NO and word(flag).strip("0") not in NO
            )
        if word(flag).strip("0") not in NO:
            if is_number(flag) and flag != "1":
                message = "the column short is filled. Give short positions a negative quantity, and remove it."
                raise self.cells.error(entry.place, message)
            return True
        return self.is_of_shorts or any(word(entry.cells[at]) in ("short", "sell") for at in self.columns.shorts)
