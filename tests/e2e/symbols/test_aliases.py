"""A pattern matches every name of a function or variable: aliases, and what a linker has folded."""

import pytest

from tool_support import D1

CACHES = ["--policy=lru", "--I1=4K,2,32", "--D1=4K,4,32"]
SAME = {"by_rows": "by_rows", "by_columns": "by_rows", "read_hidden": "read_hidden",
        "read_secret": "read_hidden"}
RUNNERS = [pytest.param([], id="tool"),
           pytest.param(["--qemu=user"], id="qemu", marks=pytest.mark.platforms)]


@pytest.fixture
def program(compile_program, runner):
    flags = ["-static", "-ffunction-sections", "-Wl,--icf=all"]
    if runner:
        return compile_program("aliased.c", *flags, "-fuse-ld=gold",
                               compiler="aarch64-linux-gnu-gcc")
    return compile_program("aliased.c", *flags, "-fuse-ld=lld")


@pytest.mark.parametrize("runner", RUNNERS)
@pytest.mark.parametrize("name, reads", [("by_rows", 1000), ("by_columns", 1000),
                                         ("read_hidden", 70), ("read_secret", 70)])
def test_each_name_toggles(product, program, runner, name, reads):
    result = product.command("run", *runner, f"--toggle-collect={name}", "-o", "p", program)
    assert "matches" not in result.stderr
    (row,) = product.report("p", *D1, "--by=function")
    assert row["reads"] == reads + (not runner)  # x86 reads its return address


@pytest.mark.parametrize("runner", RUNNERS)
def test_each_name_is_bypassed_live_and_in_a_replay(product, program, runner):
    def busy(profile, stream):
        rows = product.report(profile, f"--stream={stream}", "--by=function", "--file=aliased.c")
        return [SAME[row["function"]] for row in rows if row["reads"] >= 70]

    bypass = "--bypass=name:read_secret,name:same_table"
    product.command("run", *runner, *CACHES, "--variables=yes", "--record=r", bypass, "-o", "live",
                    program)
    product.command("simulate", "r", *CACHES, bypass, "-o", "replayed")
    for profile in "live", "replayed":
        assert (busy(profile, "I"), busy(profile, "D")) == (["by_rows"], ["read_hidden"])
    for name in "by_rows", "by_columns":
        product.command("simulate", "r", *CACHES, f"--bypass=name:{name}", "-o", "p")
        assert busy("p", "I") == ["read_hidden"]


def test_a_report_takes_a_variables_alias(product, compile_program):
    profile = product.profile("--variables=yes", compile_program("aliased.c"))
    for name in "table", "same_table":
        (row,) = product.report(profile, *D1, "--by=variable", f"--variable={name}")
        assert row["reads"] == 1000
