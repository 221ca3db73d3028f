"""Digits as they are printed. This module imports nothing heavy, so that the command's messages can use it."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

#: A float has about 16 digits, and a long sum spoils the last two or three.
TRUSTED_DIGITS = 12
_ANY_FLOAT = Context(prec=400, rounding=ROUND_HALF_UP)


def trusted(value: float) -> Decimal:
    """Return a number without the digits on which processors disagree."""
    return Decimal(f"{value:.{TRUSTED_DIGITS}g}")


def rounded(value: float, places: int) -> Decimal:
    """Round as at school, halves away from zero, whatever noise lies in the last bits.

    >>> [str(rounded(value, 0)) for value in (97.49999999999999, 97.5, 97.50000000000001, 2.5)]
    ['98', '98', '98', '3']
    """
    if not math.isfinite(value):
        return trusted(value)
    return _ANY_FLOAT.plus(_ANY_FLOAT.quantize(trusted(value), Decimal(1).scaleb(-places)))  # plus drops the sign of -0


def to_digits(value: float, digits: int) -> Decimal:
    """Round to so many significant digits.

    >>> str(to_digits(0.09996, 3)), int(to_digits(2149, 2))
    ('0.100', 2100)
    """
    return Context(prec=digits, rounding=ROUND_HALF_UP).plus(trusted(value))
