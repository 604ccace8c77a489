"""What is known of the programs that the tests of variables run."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Iterator, Mapping

from support import PROGRAMS, Product, Row, Word, run
from tool_support import D1

BARE = ["-nostdlib", "-static", "-fno-stack-protector"]
LIBRARY_BLOCKS = "library_blocks.cpp"
SIZES = {"left": 1024, "right": 1024, "records": 2048, "table": 512, "state": 128}  # colliding.c


def by_variable(product: Product, profile: Path, *words: Word) -> dict[str, Row]:
    return {row["variable"]: row for row in product.report(profile, *words, "--by=variable")
            if row["reads"] or row["writes"]}


def line_of(source: str, marker: str) -> int:
    lines = (PROGRAMS / source).read_text().split("\n")
    (number,) = (number for number, text in enumerate(lines, 1) if marker in text)
    return number


def block(function: str, marker: str, source: str = "owners.c") -> str:
    """The name of what the line with that comment allocates."""
    return f"{function} ({source}:{line_of(source, f'/* {marker} */')})"


def assert_owners(product: Product, profile: Path) -> None:
    """For owners.c, run with --alloc-fn=wrapper."""
    heap = {"freed": (101, 40), "reused": (102, 40), "grown": (103, 5000), "shrunk": (104, 24),
            "zeroed": (105, 300), "aligned": (106, 512), "wrapped": (107, 72),
            "mapped": (108, 8192), "several": (300, 48), "by the system": (110, 56)}
    expected = {block("use_heap", marker): ("heap", *rest) for marker, rest in heap.items()} | {
        block("use_thread", "in a thread"): ("heap", 109, 88),
        "counted": ("static", 11, 64), "constant": ("static", 12, 64),
        "first_half": ("static", 13, 4), '<packet>,"1"': ("other", 14, 32),
        "pool": ("static", 15, 256)}
    rows = by_variable(product, profile, *D1, "--function=touch")
    found = {name: (row["kind"], row["reads"], row["bytes"]) for name, row in rows.items()
             if name not in ("stack", "???")}
    assert found == expected, sorted(found.items() ^ expected.items())


def written_blocks(product: Product, profile: Path) -> dict[str, tuple[int, int]]:
    """How often a function called touch wrote each heap variable, and its bytes."""
    rows = by_variable(product, profile, *D1, "--function=*touch*")
    return {name: (row["writes"], row["bytes"]) for name, row in rows.items()
            if row["kind"] == "heap"}


def assert_library_blocks(product: Product, program: Path, *options: str) -> None:
    def name(marker: str, function: str = "shop::load") -> str:
        return block(function, marker, LIBRARY_BLOCKS)

    profile = product.profile("--variables=yes", "--alloc-fn=shop::take", *options, program)
    found = {variable.replace("short int", "short"): figures  # GCC's spelling
             for variable, figures in written_blocks(product, profile).items()}
    members = name("members", "shop::Stock::Stock")
    expected = {name("small"): (101, 1000), name("large"): (102, 3000),
                name("grown"): (103, (2 + 4) * 40), name("nested") + " <short>": (104, 14),
                name("string"): (105, 501), name("unique"): (106, 40), name("copied"): (107, 501),
                name("wrapped"): (108, 24), members + " <double>": (110, 480),
                members: (109, 50 * (4 if program.read_bytes()[4] == 1 else 8))}
    assert found == expected, sorted(found.items() ^ expected.items())


def addresses_in(program: Path) -> dict[str, int]:
    symbols = (line.split() for line in run("nm", program).stdout.splitlines())
    return {name: int(address, 16) for address, _, name in symbols}


def colliding_accesses() -> Iterator[tuple[str, int, bool]]:
    """The variable, the offset and whether it is a write, for each data access of colliding.c."""
    for i in range(3000):
        yield from [("left", i % 256 * 4, False), ("right", i % 256 * 4, True),
                    ("table", i * 37 % 128 * 4, False), ("state", i % 32 * 4, True),
                    ("records", i % 64 * 32, False)]


def plain_colliding(addresses: Mapping[str, int], sets: int, ways: int, line_size: int
                    ) -> Counter[tuple[str, ...]]:
    """One LRU cache, in which variables without an address are not cached. Counts are by what is
    counted, the variable and, for evictions, the other variable."""
    cache: dict[int, dict[int, tuple[str, set[int], bool]]] = defaultdict(dict)  # oldest first
    evictors: dict[int, str] = {}
    counts: Counter[tuple[str, ...]] = Counter()
    for name, offset, writes in colliding_accesses():
        if name not in addresses:
            continue
        number, byte = divmod(addresses[name] + offset, line_size)
        lines = cache[number % sets]
        if number not in lines:
            counts["misses", name] += 1
            counts["misses", name, evictors.get(number, "")] += 1
        owner, used, dirty = lines.pop(number, (name, set(), False))
        counts["writebacks", name] += writes and not dirty
        counts["used", owner] += 4 * (byte not in used)
        lines[number] = owner, used | {byte}, dirty or writes
        if len(lines) > ways:
            oldest = next(iter(lines))
            evictors[oldest] = name
            counts["evictions", lines.pop(oldest)[0], name] += 1
    return counts


def plain_misses(addresses: Mapping[str, int], sets: int, ways: int, line_size: int) -> int:
    counts = plain_colliding(addresses, sets, ways, line_size)
    return sum(counts["misses", name] for name in addresses)


def misses(row: Row) -> int:
    return int(row["read_misses"] + row["write_misses"])
