"""Time each piece of work beside its peer, and print the tables of docs/speed.md. Run with `make benchmark`."""

import argparse
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path
from statistics import median

from tests.benchmarks.cases import CASES


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def our_seconds(race):
    if race.fixed is None:
        return seconds(race.ours)
    return (seconds(race.ours) - seconds(race.fixed)) / race.pieces


def interleaved(first, second, rounds):
    """Return pairs of timings taken one right after the other, and in turn first, so that a busy spell hits both."""
    pairs = []
    for turn in range(rounds):
        if turn % 2:
            later = second()
            pairs.append((first(), later))
        else:
            pairs.append((first(), second()))
    return pairs


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def multiple(ratio):
    return f"{ratio:.2g}" if ratio < 10 else f"{ratio:.0f}"


def speed_row(name, race, target, rounds):
    for work in [race.fixed or race.ours, *race.peers.values()]:
        work()  # untimed, to fill the caches
    peer = next(iter(race.peers))
    if len(race.peers) > 1:
        peer = min(race.peers, key=lambda each: seconds(race.peers[each]))
    pairs = interleaved(lambda: our_seconds(race), lambda: seconds(race.peers[peer]), rounds)
    ours, theirs = (median(times) for times in zip(*pairs, strict=True))
    ratios = [own / other for own, other in pairs]
    result = f"{multiple(median(ratios))} ({multiple(min(ratios))} to {multiple(max(ratios))})"
    met = "yes" if median(ratios) <= target else "**no**"
    return f"| {name} | {ours:.3g} s | {peer}, {theirs:.3g} s | {result} | {multiple(target)} | {met} |"


def growth_row(name, full, tenth, rounds):
    pairs = interleaved(lambda: seconds(full.ours), lambda: seconds(tenth.ours), rounds)
    slower = median(large / small for large, small in pairs)
    peak = peak_bytes(full.ours)
    return f"| {name} | {slower:.1f}× | {peak / peak_bytes(tenth.ours):.1f}× | {peak / 1e6:,.0f} MB |"


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="time only the work whose name has one of these")
    parser.add_argument("--rounds", type=int, default=5, help="pairs of timings for each row")
    parser.add_argument("--share", type=float, default=1, help="of the full size, to try the benchmark itself")
    options = parser.parse_args(argv)
    warnings.simplefilter("ignore")
    growth = ["", "| Work, against a tenth of it | Time | Peak memory | Peak at full size |", "|---|---|---|---|"]
    print("| Work | Ours | Peer | Ours ÷ peer | Target | Met |\n|---|---|---|---|---|---|")
    for name, case in CASES.items():
        if options.words and not any(word in name for word in options.words):
            continue
        with tempfile.TemporaryDirectory() as large, tempfile.TemporaryDirectory() as small:
            race = case.prepare(Path(large), options.share)
            print(speed_row(name, race, case.target, options.rounds), flush=True)
            if case.scales:
                growth.append(growth_row(name, race, case.prepare(Path(small), options.share / 10), options.rounds))
    print(*growth, sep="\n")


if __name__ == "__main__":
    main()
