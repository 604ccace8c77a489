"""--fixed-stack: a region's counts follow from the program alone."""

import resource

import pytest

from record_support import assert_replays, record
from tool_support import by_function

FIXED = "--fixed-stack=yes"
SURROUNDINGS = [(0, []), (1000, ["a"]), (2500, ["many"] * 300), (100_000, ["b" * 5000])]


@pytest.fixture(scope="module")
def program(compile_program):
    return compile_program("stack_user.c")


def profile_everywhere(product, program, *options):
    profiles = []
    for filler, arguments in SURROUNDINGS:
        directory = product.directory / ("d" * (1 + filler % 199))
        directory.mkdir()
        result = product.command("run", "-q", "--toggle-collect=work", "-o", "out", *options,
                                 program, *arguments, env={"FILLER": "x" * filler}, cwd=directory)
        words = [str(program), *arguments]
        assert result.stdout.split() == [str(len(words)), words[-1], str(filler),
                                         str(resource.getpagesize())]
        profiles.append(directory / "out")
    return profiles


@pytest.mark.parametrize("model", ["--sets=1..16384", "--core=cortex-m7 --D1=1K,2,32"])
def test_a_region_does_not_depend_on_its_surroundings(product, program, model):
    first, *others = profile_everywhere(product, program, FIXED, *model.split())
    for other in others:
        assert product.report(other) == product.report(first)
        assert not product.command("diff", first, other, "--threshold=0").stderr


def test_without_it_the_region_does_and_diff_says_why(product, program):
    first, *others = profile_everywhere(product, program)
    assert any(product.report(other) != product.report(first) for other in others)
    assert "--fixed-stack=yes" in product.command("diff", first, others[0]).stderr


def test_what_main_has_touched_is_warm(product, program):
    profile = product.profile(FIXED, "--toggle-collect=work", program)
    row = by_function(product, profile, ["--stream=D", "--cache=16M,16,64"])["work"]
    assert row["reads"] > 3000 and row["read_misses"] == 0


def test_a_whole_run_is_still_counted_from_its_start(product, program):
    assert "_dl_start" in by_function(product, product.profile(FIXED, program))


def test_the_recording_gives_the_same(product, program):
    record(product, FIXED, "--toggle-collect=work", program)
    assert_replays(product, "rec", "live")


def with_stack(size):
    return lambda: resource.setrlimit(resource.RLIMIT_STACK, (size, size))


def test_run_leaves_the_program_all_its_stack(product, program):
    product.command("run", "-q", FIXED, program, "deep", preexec_fn=with_stack(8 << 20))
    product.command("run", "-q", FIXED, program, preexec_fn=with_stack(1 << 20))


@pytest.mark.parametrize("typed, variable, file, limit", [
    ("", FIXED, "", 8 << 20), ("", "", "--cachegrammar:fixed-stack=YES", 8 << 20),
    ("--cachegrammar:fixed-stack=yes", "--fixed-stack=no", "", 8 << 20),
    (FIXED, "", "--main-stacksize=8388608", 1 << 20),
    ("--main-stacksize=8388608", FIXED, "--main-stacksize=1", 1 << 20)])
def test_wherever_the_options_come_from(product, program, typed, variable, file, limit):
    (product.directory / ".valgrindrc").write_text(file)
    product.command("run", "-q", *typed.split(), program, "deep", preexec_fn=with_stack(limit),
                    env={"VALGRIND_OPTS": variable, "HOME": str(product.directory)})


def test_the_tool_names_the_cure_for_a_small_stack(product, program):
    result = product.valgrind(FIXED, program, preexec_fn=with_stack(1 << 20), status=1)
    assert "--main-stacksize" in result.stderr and not result.stdout
