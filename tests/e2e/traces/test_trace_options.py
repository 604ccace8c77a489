"""--skip, --warmup, --count, --elf and --list-misses."""

import random
import re
from collections import Counter, OrderedDict

import pytest

from record_support import SMALL_SWEEP
from support import parse_csv, run
from trace_support import convert, joined

CACHE = "--U1=256,2,16"


def random_accesses(count):
    dice = random.Random(count)
    return [(dice.choice("irw"), 4 * dice.randrange(200)) for _ in range(count)]


def xdin(accesses):
    return joined(f"{op} {address:x} 4" for op, address in accesses)


def missing(accesses):
    """The places of those that miss in CACHE, which is LRU."""
    sets = [OrderedDict() for _ in range(8)]
    for place, (_, address) in enumerate(accesses):
        held = sets[address // 16 % 8]
        if held.pop(address // 16, None) is None:
            yield place
        held[address // 16] = True
        if len(held) > 2:
            held.popitem(last=False)


@pytest.mark.parametrize("skip, warmup, count", [(0, 0, 1), (100, 0, 0), (0, 3000, 0),
                                                 (2500, 1, 4100), (0, 0, 99999)])
def test_a_window_of_a_text_trace(product, skip, warmup, count):
    accesses = random_accesses(9000)
    seen = accesses[skip:skip + warmup + count] if count else accesses[skip:]
    options = [f"--skip={skip}", f"--warmup={warmup}", *[f"--count={count}"] * bool(count)]
    [row] = product.csv("simulate", "-", CACHE, *options, "--list-misses=misses",
                        input=xdin(accesses))
    expected = [place for place in missing(seen) if place >= warmup]
    assert row["reads"] + row["writes"] == len(seen) - warmup
    assert row["read_misses"] + row["write_misses"] == len(expected)
    names = {"i": "fetch", "r": "read", "w": "write"}
    assert [(miss["access"], miss["op"], miss["address"], miss["set"])
            for miss in parse_csv((product.directory / "misses").read_text())] == \
        [(skip + place + 1, names[seen[place][0]], hex(seen[place][1]), seen[place][1] // 16 % 8)
         for place in expected]


def test_a_count_may_have_a_decimal_unit(product):
    accesses = random_accesses(9000)
    assert convert(product, xdin(accesses).encode(), "--skip=2k", "--count=0.0015M")[0].decode() \
        == xdin(accesses[2000:3500])
    assert "whole number" in convert(product, b"", "--skip=1MB", status=2)[1]


@pytest.fixture(scope="module")
def recorded(module_product, compile_program):
    """A program, with its recording and its profile beside it."""
    program = compile_program("no_libc.c", "-static", "-Drun=main", "-Wno-main")
    module_product.valgrind("-q", "--record=rec", "--cachegrammar-out-file=live", "--variables=yes",
                            "--callers=1", *SMALL_SWEEP, program)
    module_product.valgrind("-q", "--record=plain", "--cachegrammar-out-file=/dev/null", program)
    return program


def test_a_window_cuts_a_recordings_blocks(module_product, recorded):
    """A read-modify-write is one access and two lines of text, so this part has none."""
    product = module_product
    whole = product.command("convert", "rec", "--to=xdin", "-o", "-", "--count=9").stdout
    for skip, count in (0, 9), (1, 3), (4, 5):
        assert product.command("convert", "rec", "--to=xdin", "-o", "-", f"--skip={skip}",
                               f"--count={count}").stdout.splitlines() == \
            whole.splitlines()[skip:skip + count]
    parts = Counter()
    for window in ["--count=70001"], ["--warmup=70001", "--count=33333"], ["--warmup=103334"]:
        product.command("analyze", "rec", "-o", "part", *SMALL_SWEEP, *window)
        parts += sums(product, "part")
    assert parts == sums(product, "live")
    assert "--warmup=103334" in product.command("report", "part").stdout


def sums(product, profile):
    counts = Counter()
    for view in "path", "variable":
        for row in product.report(profile, f"--by={view}"):
            for column in "reads", "writes", "read_misses", "writebacks":
                counts[view, row["stream"], row[view], column] += row[column]
    return +counts


@pytest.mark.parametrize("command", [["analyze", "-o", "profile"], ["table"], ["simulate"],
                                     ["convert", "--to=din", "-o", "out"]])
def test_a_window_that_misses_the_trace_is_refused(product, command):
    product.command(*command, "-", "--skip=1", "--count=1", input="0 10\n0 20\noops\n")
    assert "ends after 2 accesses" in product.command(*command, "-", "--skip=2", "--warmup=1",
                                                      input="0 10\n0 20\n", status=1).stderr
    assert "--count=0" in product.command(*command, "-", "--count=0", status=2).stderr


def own_rows(product, profile, view):
    names = {"variable": ("table", "halves", "bytes"), "function": ("step", "main")}
    key = "variable" if view == "variable" else "function"
    return {(row["stream"], row[key], row.get("line"), row["reads"], row["writes"])
            for row in product.report(profile, f"--by={view}") if row[key] in names[key]}


@pytest.mark.parametrize("form", ["lackey", "its recording", "the tool's recording"])
def test_elf_names_as_the_tool_does(module_product, recorded, form):
    product = module_product
    product.valgrind("--trace-mem=yes", "--px-default=sp-at-mem-access", "--log-file=lackey",
                     "--px-file-backed=sp-at-mem-access", "--vex-guest-chase=no", recorded,
                     tool="lackey")
    product.command("convert", "lackey", "--to=recording", "-o", "its recording")
    product.command("analyze", "plain" if "tool" in form else form, f"--elf={recorded}", "-o",
                    "named", *SMALL_SWEEP)
    for view in "line", "variable":
        assert own_rows(product, "named", view) == own_rows(product, "live", view) != set()


def test_elf_with_an_offset_and_a_pc(product, compile_program):
    program = compile_program("names.cpp", "-pie", "-fpie")
    symbols = re.findall(r"(\w+) \w+ [Tt] (.*::.*)", run("nm", "-SC", program).stdout)
    assert symbols
    text = joined(f"{0x108000 + int(address, 16):#x}: W 0x1000" for address, _ in symbols)
    result = product.command("analyze", "-", f"--elf={program}@0x108000", "-o", "p", input=text)
    assert result.stderr == ""
    assert {row["function"] for row in product.report("p", "--stream=D", "--by=function")} == \
        {name for _, name in symbols}
    assert "@ADDRESS" in convert(product, text.encode(), f"--elf={program}")[1]
    assert "not an ELF file" in convert(product, b"", "--elf=/dev/null", status=1)[1]
    assert "no number" in convert(product, b"", f"--elf={program}@x", status=2)[1]


@pytest.mark.parametrize("model", ["--core=cortex-m7", "--core=cortex-a53", "--core=rp2040",
                                   "--core=cortex-a72 --D1=1K,2,64 --LL=8K,4,64 --prefetch=tagged"])
def test_the_list_has_every_miss(module_product, recorded, model):
    product = module_product
    product.command("simulate", "rec", *model.split(), "-q", "-o", "p", "--list-misses=misses")
    listed = Counter((row["cache"].rstrip("1"), row["function"])
                     for row in parse_csv((product.directory / "misses").read_text()))
    for row in product.report("p", "--by=function"):
        listed[row["stream"], row["function"].partition(" (no_libc")[0]] -= \
            row["read_misses"] + row["write_misses"]
    assert len(listed) > 20 and set(listed.values()) == {0}


@pytest.mark.parametrize("path", ["-", "misses"])
def test_the_last_write_backs_are_listed_once(product, path):
    """The read takes the written line's place in LL, so the write-back at the end misses there."""
    result = product.command("simulate", "-", "--LL=64,1,64", "-q", f"--list-misses={path}",
                             input="w 0 4\nr 40 4\n")
    rows = parse_csv(result.stdout if path == "-" else (product.directory / path).read_text())
    assert [(row["access"], row["op"], row["address"]) for row in rows if row["cache"] == "LL"] \
        == [(1, "write", "0x0"), (2, "read", "0x40"), (2, "write", "0x0")]


def test_the_list_replaces_no_other_file(product):
    (product.directory / "t").write_text("0 10\n")
    assert "also the input" in product.command("simulate", "t", "--list-misses=t", status=2).stderr
    assert "two outputs" in product.command("simulate", "t", "-o", "x", "--list-misses=x",
                                            status=2).stderr
    assert product.command("simulate", "t", "--list-misses=-").stdout.splitlines()[1:] == \
        ["1,D1,read,0x10,4,0,1,???,???,0,???"]
