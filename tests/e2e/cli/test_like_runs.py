"""`diff` and `merge` notice a filter that finds only one side, and runs with other options."""

import pytest

from profile_builder import Profile, Site, flat, misses_of

GATE = "--threshold=1000%"
SOURCE = """
#include <stdlib.h>
__attribute__((noinline)) void DECODE(volatile char *block) { block[0] = 1; }
volatile char TABLE[64];
int main(void) { DECODE(TABLE); DECODE(malloc(64)); return 0; }
"""
OPTIONS = ["--inlined-functions=yes", "--demangle=no", "--alloc-fn=xmalloc",
           "--vex-guest-chase=yes"]


@pytest.fixture(scope="module")
def runs(module_product, compile_program):
    """In `new` the function, the variable, the file and its folder have other names."""
    product = module_product
    for name, folder in ("old", "src"), ("new", "lib"):
        source = product.directory / folder / f"{name}_app.c"
        source.parent.mkdir()
        source.write_text(SOURCE)
        program = compile_program(source, "-static", f"-DDECODE={name}_decode",
                                  f"-DTABLE={name}_table")
        product.command("run", "-o", name, "--call-graph=yes", "--variables=yes", program)
    for option in ["--demangle=yes", *OPTIONS]:
        product.command("run", "-o", option.strip("-"), "--call-graph=yes", option,
                        *["--variables=yes"] * ("chase" not in option), program)
    for name, option in {"inside": "--collect-atstart=no", "outside": "--collect-atstart=yes",
                         "cold": "--instr-atstart=no"}.items():
        product.command("run", "-o", name, "--toggle-collect=new_decode", option, program)
    return product


@pytest.mark.parametrize("more", [[], [GATE], ["--inclusive", GATE], ["--format=csv"]])
@pytest.mark.parametrize("option", ["--function=old_decode", "--file=old_app.c", "--object=old_app",
                                    "--variable=old_table", "--program=old_app",
                                    "--charge-to=old_app.c"])
def test_a_filter_must_match_on_both_sides(runs, option, more):
    runs.command("diff", "old", "old", option, *more)
    for pair in ("old", "new"), ("new", "old"):
        result = runs.command("diff", *pair, option, *more, status=1)
        assert "matches in old, but nothing in new" in result.stderr and not result.stdout


def test_a_thread_must_be_on_both_sides(product):
    Profile().add(Site(thread=2), flat(1)).save(product.directory / "old")
    Profile().add(Site(), flat(1)).save(product.directory / "new")
    assert "nothing in new" in product.command("diff", "old", "new", "--thread=2", status=1).stderr


@pytest.mark.parametrize("option, filters", [
    (OPTIONS[0], ["--function=main"]), (OPTIONS[0], ["--file=new_app.c", "--inclusive"]),
    (OPTIONS[0], ["--file=new_app.c", "--charge-to=lib/*"]), (OPTIONS[1], ["--function=main"]),
    (OPTIONS[2], ["--variable=main*"]), (OPTIONS[3], [])])
def test_no_verdict_where_an_option_changes_the_rows(runs, option, filters):
    complaint, other = f"{option.split('=')[0]} differs", option.strip("-")
    assert complaint in runs.command("diff", "new", other).stderr
    assert complaint in runs.command("diff", "new", other, *filters, GATE, status=1).stderr
    runs.command("diff", "new", "demangle=yes", *filters, GATE)
    runs.command("diff", other, other, *filters, GATE)


@pytest.mark.parametrize("option", OPTIONS[:3])
def test_names_change_no_total_but_do_not_add_up(runs, option):
    other = option.strip("-")
    runs.command("diff", "new", other, GATE)
    runs.command("merge", other, other, "-o", "sum")
    for inputs in ["new", "sum"], [other] * 9 + ["new"]:
        result = runs.command("merge", *inputs, "-o", "mixed", status=1)
        assert f"{option.split('=')[0]} differs" in result.stderr
    assert not (runs.directory / "mixed").exists()


def test_a_region_is_not_its_complement(runs):
    result = runs.command("diff", "outside", "inside", GATE, status=1)
    assert "--collect-atstart differs" in result.stderr
    assert "--instr-atstart differs" in runs.command("diff", "inside", "cold").stderr
    runs.command("merge", "inside", "outside", "-o", "whole")


def test_a_profile_that_does_not_tell_is_not_held_against(product):
    """As 0.2.0 wrote them, with or without --inlined-functions."""
    Profile().add(Site(), flat(1)).save(product.directory / "old")
    Profile(properties={"inlined": "yes", "counted": "all"}).add(Site(), flat(1)).save(
        product.directory / "new")
    assert not product.command("diff", "old", "new", "--function=main", GATE).stderr
    product.command("merge", "old", "new", "-o", "sum")


def with_library(product, compile_program, project, library):
    """A profile in which main, in `project`, calls a function in `library` that misses."""
    source = product.directory / "app.c"
    source.write_text(f"""
#line 1 "{library}/fill.c"
__attribute__((noinline)) void fill(volatile char *block) {{
    for (int at = 0; at < 64000; at += 64) block[at] = 1; }}
#line 1 "{project}/main.c"
int main(void) {{ static char block[64000]; fill(block); return 0; }}
""")
    return product.profile("--call-graph=yes",
                           compile_program(source, "-static", f"-DUNLIKE={hash(project)}"))


@pytest.mark.parametrize("project, library", [
    ("/usr/src/app/src", "/rustc/1234/library/core/src"),
    ("/usr/src/app/src", "/usr/src/rustc-1.63.0/library/core/src"),
    ("/usr/src/app/src", "/usr/local/cargo/registry/src/rand"),
    ("/home/ada/app/src", "/usr/src/googletest/src")])
def test_a_project_may_lie_under_usr_src(product, compile_program, project, library):
    profile = with_library(product, compile_program, project, library)
    rows = {row["file"]: misses_of(row)
            for row in product.report(profile, "--stream=D", "--by=file", "--charge-to=src/*")}
    assert rows[f"{project}/main.c"] >= 999 and f"{library}/fill.c" not in rows


def test_the_compilers_files_do_not_stand_in_for_the_projects(product, compile_program):
    old, moved, renamed = (with_library(product, compile_program, project, "/rustc/1234/src")
                           for project in ["/home/ada/src", "/usr/src/app/src", "/home/ada/lib"])
    product.command("diff", old, moved, "--charge-to=src/*")
    assert "only the compiler's" in product.command("diff", old, renamed, "--charge-to=src/*",
                                                    status=1).stderr


def test_a_function_that_is_partly_inlined_on_one_side_is_not_judged(product, compile_program):
    old, new = (product.profile("--inlined-functions=yes", "--call-graph=yes",
                                compile_program("partly_inlined.cpp", f"-DINLINING={inlining}"))
                for inlining in ("noinline", "always_inline"))
    gate = ["diff", old, new, "--inclusive", "--stream=D", "--threshold=2%", "--threshold=20"]
    assert "--function='*decode'" in product.command(*gate, "--function=codec::decode",
                                                     status=1).stderr
    product.command(*gate, "--function=*decode")
    assert product.command("diff", old, old, "--threshold=0",
                           "--function=codec::decode").stderr == ""


def test_a_filter_that_is_given_twice_gets_a_warning(product, compile_program):
    profile = product.profile(compile_program("partly_inlined.cpp"))
    assert "main replaces codec::decode" in product.command(
        "diff", profile, profile, "--function=codec::decode", "--function=main").stderr
