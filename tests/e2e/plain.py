"""Text traces, and one LRU cache at a time in the plainest way, for expected values."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Iterable, NamedTuple, Sequence


class Access(NamedTuple):
    kind: str  # i, r or w
    address: int
    size: int = 4


def write_xdin(path: Path, accesses: Iterable[Access]) -> Path:
    path.write_text("".join(f"{kind} {address:x} {size:x}\n" for kind, address, size in accesses))
    return path


def simulate(accesses: Sequence[Access], kinds: str, sets: int, ways: int, line_size: int
             ) -> Counter[str]:
    """The misses and write-backs of a cache that gets the accesses of those kinds."""
    cache: dict[int, dict[int, bool]] = defaultdict(dict)  # dirty or not, the oldest first
    counts: Counter[str] = Counter()
    for kind, address, size in accesses:
        if kind not in kinds:
            continue
        missed = False
        for block in range(address // line_size, (address + size - 1) // line_size + 1):
            lines = cache[block % sets]
            missed |= block not in lines
            dirty = lines.pop(block, False)
            counts["writebacks"] += kind == "w" and not dirty
            lines[block] = dirty or kind == "w"
            if len(lines) > ways:
                del lines[next(iter(lines))]
        counts["misses"] += missed
    return counts


def cold_misses(accesses: Sequence[Access], kinds: str, line_size: int) -> int:
    return simulate(accesses, kinds, 1, 1 << 60, line_size)["misses"]
