"""Inlined calls are found in each kind of DWARF that compilers, linkers and dwz write."""

import re
import shutil
from pathlib import Path

import pytest

from support import PROGRAMS, run
from tool_support import D1, I1, WITH_PLAIN_CACHE
from variable_support import line_of

ON = "--inlined-functions=yes"
KINDS = [("gcc", "-gdwarf-5"), ("gcc", "-gdwarf-4"), ("gcc", "-gdwarf-2"), ("gcc", "-gz"),
         ("clang", "-gdwarf-5"), ("clang", "-gdwarf-4"), ("clang", "-gdwarf64")]


def build(directory, compiler, flags):
    source = PROGRAMS / "elsewhere.c"
    common = [compiler, "-g", "-O2", "-flto", *flags.split()]
    run(*common, "-c", "-DCALLEE", source, "-o", "callee.o", cwd=directory)
    run(*common, *["-fuse-ld=lld"] * (compiler == "clang"), source, "callee.o", "-o", "program",
        cwd=directory)
    return directory / "program"


def assert_calls_are_known(product, program):
    profile = product.profile(ON, "--call-graph=yes", program)
    (row,) = product.report(profile, *D1, "--by=path", "--function=set_cell")
    assert row["writes"] == 100 and row["path"].startswith("fill_cells < main")
    assert [(Path(file).name, int(line))
            for file, line in re.findall(r"([^ (]+):(\d+)", row["call_lines"])[:2]] == [
        ("elsewhere.c", line_of("elsewhere.c", marker)) for marker in ("inner call", "outer call")]


@pytest.mark.parametrize("compiler, flags", KINDS)
def test_calls_that_lto_inlined(product, compiler, flags):
    assert_calls_are_known(product, build(product.directory, compiler, flags))


def test_names_that_dwz_moved_to_a_shared_file(product):
    program = build(product.directory, "gcc", "-gdwarf-4")
    twin = shutil.copy(program, product.directory / "twin")
    run("dwz", "-m", "shared.debug", "-r", program, twin, cwd=product.directory)
    assert "<alt 0x" in run("readelf", "--debug-dump=info", program).stdout
    assert_calls_are_known(product, program)


@pytest.mark.parametrize("compiler, flags", [
    ("gcc", "-flto"), ("gcc", "-gdwarf-4 -ffunction-sections -Wl,--gc-sections"),
    ("clang", "-ffunction-sections")])
def test_functions_and_lines_are_those_of_addr2line(product, compile_program, compiler, flags):
    program = compile_program("turns.c", "-O2", *flags.split(), *WITH_PLAIN_CACHE,
                              compiler=compiler)
    addresses = re.findall(r"^ +([0-9a-f]+):\t", run("objdump", "-d", program).stdout, re.M)
    said = run("llvm-addr2line", "-fse", program, input="\n".join(addresses)).stdout.split("\n")
    known = {(function, place.split()[0]) for function, place in zip(said[::2], said[1::2])}
    rows = product.report(product.profile(ON, program, "shared", 4, 1, 64), *I1, "--by=line")
    found = {(row["function"].split(".")[0], f"{Path(row['file']).name}:{row['line']}")
             for row in rows if row["line"] and "tests" in Path(row["file"]).parts}
    symbols = run("nm", program).stdout.split()
    assert len(found) > 30 and any(function not in symbols for function, _ in found)
    assert found <= {(function.split(".")[0], place) for function, place in known}


@pytest.mark.parametrize("compiler, version", [("gcc", 4), ("gcc", 5), ("clang", 5)])
def test_split_dwarf_gets_a_warning_with_the_cure(product, compiler, version):
    run(compiler, "-O2", f"-gdwarf-{version}", "-gsplit-dwarf", PROGRAMS / "empty.c", "-o",
        "program", cwd=product.directory)
    said = product.valgrind("-q", ON, "./program").stderr
    assert said.count("Compile it without -gsplit-dwarf.") == 1
    assert product.valgrind("-q", "./program").stderr == ""
