"""Fast memory, and other addresses than the run's own."""

import re
from itertools import combinations

import pytest

from support import PROGRAMS, run
from variable_support import (BARE, LIBRARY_BLOCKS, SIZES, addresses_in, block, by_variable, misses,
                              plain_misses)

CACHES = ["--I1=32,1,16", "--D1=1K,1,32"]
SCRIPT = """
MEMORY {
    FLASH : ORIGIN = 0x08000000, LENGTH = 64K
    RAM : ORIGIN = 0x24000000, LENGTH = 64K
    DTCM : ORIGIN = 0x20000000, LENGTH = 4K
    ITCM : ORIGIN = 0x00010000, LENGTH = 1K
}
SECTIONS {
    INCLUDE fast.ld
    .text : { *(.text* .eh_frame .note*) } > FLASH
    .data : { *(.data* .bss*) } > RAM
}
"""


def recorded(product, program, name):
    product.profile("--variables=yes", f"--record={name}", program)
    return product.directory / name


@pytest.fixture(scope="module")
def colliding(compile_program):
    return compile_program("colliding.c", *BARE)


@pytest.fixture(scope="module")
def recording(module_product, colliding):
    return recorded(module_product, colliding, "plain.rec")


@pytest.fixture(scope="module")
def with_calls(module_product, compile_program):
    return recorded(module_product, compile_program("colliding.c", *BARE, "-DCALLS"), "calls.rec")


def first_level_misses(product, *words):
    return sum(misses(row) for row in product.csv("simulate", *words) if row["stream"] in "IDU")


def cached(addresses, moved):
    return {name: addresses[name] for name in SIZES if name not in moved}


def test_a_bypass_by_name_equals_the_plain_cache(product, colliding, recording):
    expected = plain_misses(cached(addresses_in(colliding), ["right", "records"]), 32, 1, 32)
    options = [*CACHES, "--bypass=name:r*s,name:right"]
    live = product.report(product.profile(*options, colliding), "--stream=D")
    replayed = [row for row in product.csv("simulate", recording, *options) if row["stream"] == "D"]
    assert [misses(row) for row in live + replayed] == [expected] * 2


def test_a_name_that_matches_nothing_is_an_error(product, recording):
    for words in ["simulate"], ["place", "--dtcm=1K"]:
        result = product.command(*words, recording, "--bypass=name:lefft", status=None)
        assert result.returncode and "lefft" in result.stderr


@pytest.mark.parametrize("room", [100, 700, 1200, 2200, 3300])
@pytest.mark.parametrize("ways", [1, 4])
def test_place_finds_what_exhaustive_search_finds(product, colliding, recording, room, ways):
    addresses = addresses_in(colliding)
    fewest = min(plain_misses(cached(addresses, moved), 32 // ways, ways, 32)
                 for count in range(len(SIZES)) for moved in combinations(SIZES, count)
                 if sum(SIZES[name] for name in moved) <= room)
    rows = product.csv("place", recording, f"--D1=1K,{ways},32", f"--dtcm={room}")
    moved = [row["name"] for row in rows]
    assert sum(SIZES[name] for name in moved) == sum(row["bytes"] for row in rows) <= room
    assert plain_misses(cached(addresses, moved), 32 // ways, ways, 32) == fewest


@pytest.mark.parametrize("model", [CACHES, ["--U1=256,2,16", "--policy=fifo"],
                                   [*CACHES, "--core=cortex-m7"], [*CACHES, "--prefetch=tagged"]])
@pytest.mark.parametrize("memories", [["--dtcm=1300", "--itcm=60"], ["--sram=1400"]])
def test_each_row_is_what_simulate_gives(product, with_calls, model, memories):
    rows = product.csv("place", with_calls, *model, *memories)
    assert {"function", "static"} <= {row["kind"] for row in rows}
    for count, row in enumerate(rows, 1):
        names = ",".join(f"name:{moved['name']}" for moved in rows[:count])
        assert row["misses_left"] == first_level_misses(product, with_calls, *model,
                                                        f"--bypass={names}")


def test_the_fragment_links(product, with_calls):
    words = ["place", with_calls, *CACHES, "--dtcm=1300", "--itcm=60"]
    kinds = {row["name"]: row["kind"] for row in product.csv(*words)}
    assert set(kinds.values()) == {"function", "static", "stack"}
    (product.directory / "fast.ld").write_text(product.command(*words, "--format=ld").stdout)
    (product.directory / "chip.ld").write_text(SCRIPT)
    run("gcc", "-O1", "-DCALLS", *BARE, "-ffunction-sections", "-fdata-sections", "-Tchip.ld",
        "-Wl,--build-id=none", PROGRAMS / "colliding.c", "-o", "image", cwd=product.directory)
    addresses = addresses_in(product.directory / "image")
    regions = {"function": 0x0001, "static": 0x2000}
    for name in *SIZES, "copy", "look_up", "scan", "_start":
        assert addresses[name] >> 16 == regions.get(kinds.get(name),
                                                    0x2400 if name in SIZES else 0x0800)
    assert addresses["__stack_top"] >> 16 == 0x2000


@pytest.mark.parametrize("options", [[], ["--sram=1K", "--dtcm=1K"], ["--dtcm=much"]])
def test_place_needs_its_memories(product, recording, options):
    assert "--dtcm" in product.command("place", recording, *options, status=2).stderr


def test_layouts_show_how_much_is_luck(product, colliding, recording):
    def spread(*options):
        (row,) = (row for row in product.csv("simulate", recording, "--layouts=15", *options)
                  if row["stream"] == "D")
        return misses(row), row["least_misses"], row["median_misses"], row["greatest_misses"]

    own, least, median, greatest = spread(*CACHES)
    assert own == plain_misses(cached(addresses_in(colliding), []), 32, 1, 32)
    assert least < median < greatest
    assert spread(*CACHES) == (own, least, median, greatest) != spread(*CACHES, "--seed=2")
    # Without sets, and with lines that no two variables share, places do not matter.
    assert set(spread("--D1=256,16,16")) == {plain_misses(addresses_in(colliding), 1, 16, 16)}


def test_a_layout_gives_the_targets_conflicts_and_ranges(product, recording):
    (product.directory / "target.c").write_text(
        "int left[256] = {1}, gap[40] = {1}, right[256] = {1}, table[130] = {1};\n"
        "int records[512] = {1};\nvoid _start(void) {}\n")
    run("arm-linux-gnueabihf-gcc", *BARE, "-Wl,-Tdata=0x20000000", "target.c", "-o", "target",
        cwd=product.directory)
    addresses = cached(addresses_in(product.directory / "target") | {"state": 0}, ["state"])
    options = [*CACHES, "--layout=target", "--bypass=name:state"]
    result = product.command("simulate", recording, *options, "-o", "moved")
    assert "table has 512 bytes here, but 520" in result.stderr
    rows = by_variable(product, "moved", "--stream=D")
    assert sum(map(misses, rows.values())) == plain_misses(addresses, 32, 1, 32)

    product.command("simulate", recording, *options, f"--bypass={addresses.pop('left'):#x}+1K",
                    "-o", "ranged")
    (row,) = product.report("ranged", "--stream=D")
    assert misses(row) == plain_misses(addresses, 32, 1, 32)
    warnings = product.command("simulate", recording, "--layout=target").stderr
    assert "left where they are: state" in " ".join(warnings.split())


@pytest.mark.parametrize("path, cause", [("absent", "No such file"),
                                         (PROGRAMS / "colliding.c", "not an ELF file")])
def test_a_bad_image_is_named(product, recording, path, cause):
    assert cause in product.command("simulate", recording, f"--layout={path}", status=1).stderr


def test_what_misses_often_and_is_too_large_gets_a_warning(product, recording):
    said = product.command("place", recording, *CACHES, "--dtcm=1K").stderr
    assert re.findall(r": (\w+).* its (\S+) bytes do not fit", said) == [("records", "2,048")]


def test_containers_are_chosen_and_moved_by_hand(product, compile_program):
    """Their element types are no symbols."""
    product.profile("--variables=yes", "--toggle-collect=main", "--record=rec",
                    compile_program(LIBRARY_BLOCKS, "-O2"))
    fragment = product.command("place", "rec", "--D1=64,1,32", "--dtcm=1M", "--format=ld").stdout
    assert f"By hand: {block('shop::load', 'large', LIBRARY_BLOCKS)} <char>, 3000 bytes" in fragment
    assert ".char" not in fragment
