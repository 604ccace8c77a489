"""Functions keep useful names, and odd debug information changes no count."""

import pytest

from parity import assert_parity
from support import PROGRAMS, run
from tool_support import D1, I1, READER_READS, WITH_PLAIN_CACHE, by_function

FILTER = "codec::Filter<short>::run(short, unsigned long)"
CELLS = 100


@pytest.fixture(scope="module")
def program(compile_program):
    return compile_program("names.cpp", "-static")


def writes(product, profile):
    return {name: row["writes"] for name, row in by_function(product, profile).items()}


def test_names_are_demangled_and_inlined_code_is_its_hosts(product, program):
    found = writes(product, product.profile(program))
    assert [found[name] for name in (FILTER, "demo::mix", "demo::blend")] == [1, 1, 1]
    assert found["host_of_inlined"] == CELLS + 1


def test_inlined_code_can_be_charged_to_its_own_function(product, program):
    plain = product.profile(program)
    inlined = product.profile("--inlined-functions=yes", "--fullpath-after=", program)
    found = writes(product, inlined)
    assert (found["fill_cells"], found["host_of_inlined"]) == (CELLS, 1)
    assert product.report(inlined) == product.report(plain)


def test_a_toggle_needs_no_parameter_list(product, program):
    profile = product.profile("--toggle-collect=codec::*::run", program)
    assert writes(product, profile) == {FILTER: 1}


def test_a_toggle_finds_the_compilers_copies_of_its_function(product, program):
    copy = product.directory / "copy"
    run("objcopy", "--redefine-sym", "host_of_inlined=host.constprop.0", program, copy)
    profile = product.profile("--toggle-collect=host", copy)
    assert writes(product, profile) == {"host.constprop.0": CELLS + 1}


def test_a_stripped_program_is_known_by_its_file(product, compile_program):
    program = compile_program("processes.c", "-static", "-s")
    profile = product.profile("--callers=1", program)
    assert list(by_function(product, profile)) == ["??? (processes)"]
    assert {row["path"] for row in product.report(profile, *D1, "--by=path")} == {
        "", "??? (processes)"}


def test_clangs_dwarf_5_and_line_0_change_no_total(product, compile_program):
    program = compile_program("regions.c", "-static", "-O2", "-gdwarf-5", compiler="clang")
    command = [program, "first", "nest_twice"]
    profile = product.profile(*command)
    assert_parity(product, profile, command)
    lines = product.report(profile, *I1, "--by=line")
    assert any(row["line"] == 0 and row["function"] == "main" for row in lines)
    assert sum(row["reads"] for row in lines) == product.report(profile, *I1)[0]["reads"]


@pytest.fixture
def in_several_units(compile_program, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # where clang leaves the files of -gsplit-dwarf
    return lambda compiler, flags: compile_program("turns.c", *flags.split(), *WITH_PLAIN_CACHE,
                                                   compiler=compiler)


@pytest.mark.parametrize("compiler, kinds", [
    ("gcc", ["-gsplit-dwarf", "-fdebug-types-section", "-gdwarf64", "-gsplit-dwarf -gdwarf64"]),
    ("clang", ["", "-gsplit-dwarf", "-gdwarf64", "-fdebug-compilation-dir=/elsewhere"]),
])
def test_dwarf_5_in_several_units_gives_the_lines_of_dwarf_4(product, in_several_units, compiler,
                                                             kinds):
    def fetches_by_line(flags):
        program = in_several_units(compiler, flags)
        result = product.valgrind("-q", "--cachegrammar-out-file=out", program, "shared", 4, 1, 64)
        assert result.stderr == ""
        rows = product.report(product.directory / "out", *I1, "--by=line")
        return {(row["file"], row["line"], row["function"]): row["reads"]
                for row in rows if row["line"]}

    expected = fetches_by_line("-gdwarf-4")
    assert {"main", "plain_cache_access"} <= {function for _, _, function in expected}
    for kind in kinds:
        assert fetches_by_line(f"-gdwarf-5 {kind}") == expected, kind


def test_unloaded_and_generated_code_at_one_address_stays_apart(product, compile_program):
    libraries = [compile_program("plugin.c", "-shared", "-fPIC", f"-DPLUGIN={name}")
                 for name in ("alpha", "omega")]
    result = product.valgrind("-q", "--cachegrammar-out-file=out", compile_program("plugin_host.c"),
                              *libraries, libraries[0])
    assert len(set(result.stdout.split())) == 1
    rows = by_function(product, product.directory / "out")
    assert (rows["alpha"]["reads"], rows["omega"]["reads"]) == (2 * READER_READS, READER_READS)
    assert rows["alpha"]["file"] == str(PROGRAMS / "plugin.c")
    assert (rows["???"]["reads"], rows["???"]["writes"]) == (2, 3 + 20)
