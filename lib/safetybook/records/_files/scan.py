"""One fast pass over a large delimited file, to find its lines and count the cells in each.

Each kind of byte becomes a bit mask, 64 bytes to a word, so that quotes can be followed without a loop.
"""

import numpy as np

from safetybook.records import _limits

_CHUNK = 1 << 20
_ONE = np.uint64(1)


def _mask(block: np.ndarray, byte: int) -> np.ndarray:
    return np.packbits(block == byte, bitorder="little").view("<u8")


def scan_lines(data: bytes, separator: str, name: str) -> tuple[np.ndarray, np.ndarray | None]:
    """Return where each line starts (and the last ends), and its cells; None if a line ends inside quotes.

    >>> starts, cells = scan_lines(b'a,b\\n"1,5",2,3', ",", "example")
    >>> starts.tolist(), cells.tolist()
    ([0, 4, 13], [2, 3])
    """
    ends, running = [np.zeros(1, int)], [np.zeros(1, int)]
    lines = separators = 0
    quoted = np.uint64(0)  # whether the chunk begins inside quotes
    paired = True
    for at in range(0, len(data), _CHUNK):
        block = np.frombuffer(data, np.uint8, min(_CHUNK, len(data) - at), at)
        if at + _CHUNK >= len(data):  # end the last line, and fill the last word
            tail = block.tobytes().removesuffix(b"\n") + b"\n"
            block = np.frombuffer(tail + bytes(-len(tail) % 64), np.uint8)
        inside = _mask(block, ord('"'))
        for shift in (1, 2, 4, 8, 16, 32):  # each bit becomes the parity of the quotes up to it
            inside ^= inside << np.uint64(shift)
        carried = np.bitwise_xor.accumulate(np.append(quoted, inside >> np.uint64(63)))
        inside, quoted = inside ^ -carried[:-1], carried[-1]
        breaks, marks = np.flatnonzero(block == 10), _mask(block, ord(separator)) & ~inside
        word, bit = breaks // 64, _ONE << (breaks % 64).astype(np.uint64)
        totals = separators + np.cumsum(np.bitwise_count(marks), dtype=int)
        running.append(totals[word] - np.bitwise_count(marks[word] & -bit))
        ends.append(np.minimum(at + breaks + 1, len(data)))
        lines += len(breaks)
        separators = totals[-1]
        paired &= not (inside[word] & bit).any()
        _limits.check(lines, _limits.ROWS, name, "rows or more")
    return np.concatenate(ends), np.diff(np.concatenate(running)) + 1 if paired else None
