"""One spelling for each symbol: capitals, a dash before a share class, and options in unpadded OSI form."""

import re

# Read from the right: the root may itself end in a digit, as SDS1 does.
_OPTION = re.compile(r"(?P<root>.+?) *(?P<terms>\d{6}[CP]\d{8})")
_SHARE_CLASS = re.compile(r"(?P<ticker>[A-Z]{1,5})[./ ](?P<share_class>[A-Z])")


def canonical(symbol: str) -> str:
    symbol = symbol.strip().upper()
    if option := _OPTION.fullmatch(symbol):
        return re.sub(r"(?<=[A-Z])[-./ ](?=[A-Z])", "", option["root"]) + option["terms"]
    if stock := _SHARE_CLASS.fullmatch(symbol):
        return f"{stock['ticker']}-{stock['share_class']}"
    return symbol
