"""--qemu=user. tests/e2e/project/test_platforms.py compares it with the Valgrind tool."""

import signal

import pytest

from record_support import SMALL_SWEEP, assert_replays
from tool_support import assert_plain_call_graph, assert_plain_call_paths

pytestmark = pytest.mark.platforms

WORDS = 5000
BUILDS = {"thumb": ["arm-linux-gnueabihf", "-mthumb"], "arm": ["arm-linux-gnueabihf", "-marm"],
          "arm64": ["aarch64-linux-gnu"], "riscv64": ["riscv64-linux-gnu"]}


@pytest.fixture(params=BUILDS)
def program(request, compile_program):
    triplet, *flags = BUILDS[request.param]
    return compile_program("emulated.c", "-pthread", *flags, compiler=f"{triplet}-gcc")


def profile(product, *words, **options):
    return product.command("run", "--qemu=user", "-q", "-o", "profile", *words, **options)


def reads_of_words(product, *options):
    return [row["reads"] for row in product.report("profile", "--stream=D", "--variable=words",
                                                   "--function=read_words", *options)]


def names(product, grouping):
    return {row[grouping] for row in product.report("profile", "--stream=I", f"--by={grouping}")}


def test_streams_names_and_variables(product, program):
    result = profile(product, "--variables=yes", "--callers=64", program, "libc", input="typed\n")
    assert (result.stdout, result.stderr) == ("99 2.5 typed\n", "")
    assert set(reads_of_words(product)) == {WORDS}
    rows = product.report("profile", "--stream=I", "--by=function")
    assert {row["function"]: row["object"].rpartition("/")[2] for row in rows
            if row["function"] in ("compare", "strtod")} == {"compare": "emulated",
                                                             "strtod": "libc.so.6"}
    stack = product.report("profile", "--stream=D", "--by=variable", "--function=compare")
    assert [row["variable"] for row in stack if row["reads"]] == ["stack"]
    # An instruction that is decoded wrongly would seem to be interrupted.
    assert [path for path in names(product, "path") if "(signal)" in path] == []


@pytest.mark.parametrize("build", BUILDS)
def test_the_call_graph(product, compile_program, build):
    triplet, *flags = BUILDS[build]
    profile(product, "--call-graph=yes", "--record=rec", *SMALL_SWEEP,
            compile_program("call_kinds.c", "-O2", *flags, compiler=f"{triplet}-gcc"))
    assert_plain_call_graph(product, "profile")
    assert_replays(product, "rec", "profile")


def test_threads(product, program):
    profile(product, "--variables=yes", "--threads=private", "--record=rec", *SMALL_SWEEP, program,
            "threads")
    assert reads_of_words(product, "--by=thread") == [WORDS] * 4
    fetches = product.report("profile", "--stream=I", "--function=read_words", "--by=thread")
    assert len({row["reads"] for row in fetches}) == 1
    assert_replays(product, "rec", "profile", "--threads=private")


def test_a_child_runs_and_is_not_counted(product, program):
    result = profile(product, "--variables=yes", program, "fork", status=9)
    assert "forked" in result.stderr and set(reads_of_words(product)) == {WORDS}


def test_a_killed_program_has_its_profile(product, program):
    profile(product, "--variables=yes", program, "kill", status=-signal.SIGKILL)
    assert set(reads_of_words(product)) == {WORDS}
    assert product.json("report", "profile")["properties"]["ending"] == "signal 9 (SIGKILL)"


def test_a_region_outlasts_a_signal_and_ends_by_longjmp(product, program):
    profile(product, "--toggle-collect=leave", "--variables=yes", program, "jump")
    assert names(product, "function") & {"leave", "handle", "afterwards", "main"} == \
        {"leave", "handle"}
    assert set(reads_of_words(product)) == {WORDS}


@pytest.mark.parametrize("name", BUILDS)
def test_call_paths(product, compile_program, name):
    def through_qemu(*words):
        profile(product, *words)
        return product.directory / "profile"

    triplet, *flags = BUILDS[name]
    product.profile = through_qemu
    assert_plain_call_paths(product, compile_program("call_kinds.c", "-O2", "-static", *flags,
                                                     compiler=f"{triplet}-gcc"))


def test_the_wrong_way_to_run_it(product, program):
    assert "--qemu=user" in product.command("run", program, status=1).stderr
    assert "--qemu=user" in product.command("run", "--qemu=virt", program, status=2).stderr
    assert "leave out --qemu" in product.command("run", "--qemu=user", "/bin/true", status=2).stderr
