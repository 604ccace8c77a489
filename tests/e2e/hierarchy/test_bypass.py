"""An instruction that goes past the caches is still an instruction."""

import re

import pytest

from simulate_support import as_file
from support import ROOT, parse_cachegrind

# Of 1,000 instructions, 750 lie in RAM. Each of the 50 reads misses, so data has an MPKI of 50.
TRACE = as_file(";".join(["i 0 4"] * 250 + ["i 8000 4"] * 750
                         + [f"r {0x10000 + 64 * i:x} 4" for i in range(50)]))
RAM = "--bypass=0x8000+4K"


def instructions(product, profile):
    return product.json("report", profile)["instructions"]


def data_mpki(text):
    """From the first table that has such a column."""
    heads, *rows = text[text.rindex("\n", 0, text.index("MPKI")):].strip("\n").split("\n")
    row = next(row for row in rows if row.startswith(("D1", "U1")))
    return float(row[:heads.index("MPKI") + len("MPKI")].split()[-1])


@pytest.mark.parametrize("options, fetches", [
    ([RAM], 250), (["--bypass=0+64K"], 0), ([RAM, "--sizes=4K..16K", "--ways=1,2"], 250),
    ([RAM, "--prefetch=D1:stride", "--LL=64K,4,64"], 250)])
def test_a_trace_keeps_its_instructions(product, options, fetches):
    product.command("simulate", "-", *options, "-o", "p", input=TRACE)
    assert instructions(product, "p") == 1000
    assert {row["reads"] for row in product.report("p", "--stream=I")} == {fetches}


def test_every_reader_counts_them(product):
    product.command("simulate", "-", RAM, "-o", "p", input=TRACE)
    product.command("simulate", "-", RAM, "-o", "flash", input="i 0 4\n")
    assert data_mpki(product.command("report", "p").stdout) == 50
    assert data_mpki(product.command("fit", "p", "--max-misses=100").stdout) == 50
    assert product.json("diff", "flash", "p")["new"]["instructions"] == 1000
    product.command("merge", "flash", "p", "p", "-o", "sum")
    assert instructions(product, "sum") == 2001
    product.command("export", "p", "-o", "exported")
    assert parse_cachegrind(product.directory / "exported").summary["Ir"] == 1000


def test_a_profile_of_version_6_opens(product):
    """It is that of TRACE with RAM."""
    assert instructions(product, ROOT / "tests" / "data" / "version-6.profile") == 1000


def test_bypassed_data_needs_no_new_version(product):
    product.command("simulate", "-", "--bypass=data", "-o", "p", input=TRACE)
    assert (product.directory / "p").read_bytes().startswith(b"cachegrammar profile 1\n")


def test_a_function_that_is_moved_keeps_cachegrinds_count(product, compile_program, browser):
    program = compile_program("no_libc.c", "-static", "-Drun=main", "-Wno-main")
    expected = product.cachegrind(program)
    moved = product.profile("--U1=4K,4,32", "--bypass=name:step", program)
    assert instructions(product, moved) == expected.summary["Ir"]
    assert product.report(moved, "--by=variable")
    product.command("export", moved, "-o", "exported")
    by_function = parse_cachegrind(product.directory / "exported").by_function
    own = expected.by_function["step"]["Ir"]
    assert by_function["step"]["Ir"] == own > 0
    [row] = product.report(moved, "--function=step")
    assert data_mpki(product.command("report", moved, "--function=step").stdout) == \
        pytest.approx(1000 * (row["read_misses"] + row["write_misses"]) / own, rel=0.01)
    product.command("html", moved, "-o", "page.html")
    for address, count in ("", expected.summary["Ir"]), ("#function=step", own):
        browser.open(product.directory / "page.html", address)
        assert re.sub(r"\D", "", browser.figures()["Misses per 1,000 instr."][1]) == str(count)
