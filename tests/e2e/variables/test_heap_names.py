"""A heap block has the name of the user's own line, whoever allocates it."""

import shutil
from pathlib import Path

import pytest

from support import PROGRAMS, run
from tool_support import D1
from variable_support import (LIBRARY_BLOCKS, assert_library_blocks, assert_owners, block,
                              line_of, written_blocks)

ON = "--variables=yes"


@pytest.mark.parametrize("compiler, flags", [
    ("g++", "-O0"), ("g++", "-O2"), ("g++", "-O2 -flto -static"), ("g++", "-Os -gdwarf-4 -gz"),
    ("clang++", "-O0"), ("clang++", "-O3")])
def test_containers_are_named_by_the_users_line(product, compile_program, compiler, flags):
    assert_library_blocks(product, compile_program(LIBRARY_BLOCKS, *flags.split(),
                                                   compiler=compiler))


def test_other_options_change_no_name(product, compile_program):
    assert_library_blocks(product, compile_program(LIBRARY_BLOCKS, "-O2"),
                          "--inlined-functions=yes", "--call-graph=yes")


@pytest.mark.parametrize("flags", ["-O0 -g0", "-O2 -g1"])
def test_blocks_stay_apart_with_little_debug_information(product, compile_program, flags):
    found = written_blocks(product, product.profile(ON, compile_program(LIBRARY_BLOCKS,
                                                                        *flags.split())))
    assert sorted(writes for writes, _ in found.values()) == list(range(101, 111))
    assert all("load" in name or "Stock" in name or "take" in name for name in found), found


def test_text_shows_each_type_and_a_name_chooses_one(product, compile_program):
    profile = product.profile(ON, compile_program(LIBRARY_BLOCKS, "-O2"))
    members = block("shop::Stock::Stock", "members", LIBRARY_BLOCKS)
    text = product.command("report", profile, *D1, "--by=variable", "--top=0", "--wide").stdout
    assert f"{members} <long int>\n" in text and f"{members} <double>\n" in text
    for name, writes in (members, 109), (f"{members} <double>", 110), ("shop::Stock::*", 219):
        rows = product.report(profile, *D1, "--by=function", "--function=touch",
                              f"--variable={name}")
        assert [row["writes"] for row in rows] == [writes]


def test_an_inlined_wrapper_that_is_not_named_owns_its_blocks(product, compile_program):
    found = written_blocks(product, product.profile(ON, compile_program(LIBRARY_BLOCKS, "-O2")))
    assert found[block("shop::take", "wrapper", LIBRARY_BLOCKS)] == (108, 24)


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_types_stay_apart_within_a_wrapper(product, compile_program, level):
    found = written_blocks(product, product.profile(ON, "--alloc-fn=shop::Stock::*",
                                                    compile_program(LIBRARY_BLOCKS, level)))
    name = f"main ({LIBRARY_BLOCKS}:{line_of(LIBRARY_BLOCKS, 'shop::Stock stock')})"
    assert (found[name], found[f"{name} <double>"]) == ((109, 400), (110, 480))


def test_a_wrapper_that_matches_nothing_gets_a_warning(product, compile_program):
    said = product.command("run", "-q", ON, "--alloc-fn=take", "--alloc-fn=malloc",
                           "--alloc-fn=xmaloc", compile_program(LIBRARY_BLOCKS, "-O2")).stderr
    assert said.count("Warning") == 1 and "--alloc-fn=xmaloc matches no" in said


@pytest.mark.parametrize("flags", ["", "-O", "-O -Clto"])
def test_rusts_collections(product, flags):
    source = "library_blocks.rs"
    run("/usr/bin/rustc", "--edition=2021", "-g", *flags.split(), PROGRAMS / source, "-o",
        product.directory / "program")
    found = written_blocks(product, product.profile(ON, "./program"))
    two, grown, table, boxed = (block("library_blocks::load", marker, source)
                                for marker in ("two types", "grown", "table", "boxed"))
    assert found.pop(table)[0] == 104
    assert {name: writes for name, (writes, _) in found.items()} == {
        two: 101, f"{two} <u16>": 102, grown: 103, boxed: 105}
    assert [found[name][1] for name in (two, f"{two} <u16>", grown, boxed)] == [400, 600, 256, 80]


def test_jemalloc_and_rusts_mangled_entry_points(product, compile_program):
    source = "other_allocators.c"
    profile = product.profile(ON, compile_program(source, "-ljemalloc"))
    assert written_blocks(product, profile) == {
        block("main", marker, source): figures for marker, figures in {
            "mallocx": (101, 100), "rallocx": (102, 5120), "xallocx": (103, 5120),
            "rust_alloc": (104, 40), "rust_realloc": (105, 200)}.items()}


@pytest.mark.parametrize("name", ["libc.so", "ld-musl-any.so.1"], ids=["Debian", "Alpine"])
def test_musl_whose_loader_is_its_c_library(product, compile_program, name):
    (installed,) = Path("/lib").glob("ld-musl-*.so.1")
    loader = shutil.copy(installed, product.directory / name)
    program = compile_program("owners.c", "-fno-builtin", f"-Wl,-I{loader}",
                              "-idirafter", "/usr/include", compiler="musl-gcc")
    assert_owners(product, product.profile(ON, "--alloc-fn=wrapper", program))
