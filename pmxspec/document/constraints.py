"""The sizes that a transport file allows, and the way in which a document writes a number."""

import re
from decimal import Decimal

NAME_CHARACTERS = 8
LABEL_BYTES = 40
TEXT_BYTES = 200

NUMBER = re.compile(r"[+-]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")


def plain_number(text: str) -> str:
    """One spelling for each number: 1.0, +1 and 1e0 are all 1. Other text stays as it is."""
    if not NUMBER.fullmatch(text):
        return text
    plain = f"{Decimal(text):zf}"
    return plain.rstrip("0").rstrip(".") if "." in plain else plain
