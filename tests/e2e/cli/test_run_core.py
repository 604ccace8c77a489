"""`run --core`: the program is left undisturbed, and its report is printed afterwards."""

import os
import re
import signal
import subprocess

import pytest

from tool_support import assert_dies_with_run

CORE = "--core=cortex-m7"


@pytest.fixture(scope="module")
def traced(compile_program):
    return compile_program("traced.c", "-static", "-pthread")


@pytest.fixture(autouse=True)
def temporary(product, tmp_path_factory):
    directory = tmp_path_factory.mktemp("100%p")
    product.environment["TMPDIR"] = str(directory)
    yield directory
    assert not list(directory.iterdir())


def files(product):
    return sorted(path.name for path in product.directory.iterdir())


def test_it_equals_recording_and_then_simulating(product, traced):
    options = [CORE, "--D1=3K,4,32", "--seed=5"]
    result = product.command("run", *options, "--toggle-collect=scatter", "--record=rec", traced,
                             "walk")
    profile, recording = files(product)
    assert profile.startswith("cachegrammar.out.") and recording == "rec"
    assert not result.stdout
    for expected in ["cortex-m7: Arm Cortex-M7", "assumes", "scatter", f"Profile: {profile}"]:
        assert expected in result.stderr
    rows = product.report(profile)
    assert rows == product.csv("simulate", "rec", *options)
    assert rows[1]["writes"] == 5000


def test_lru_equals_cachegrind(product, traced):
    caches = {"I1": "1024,2,64", "D1": "2048,4,32"}
    product.command("run", "--policy=lru", *(f"--{name}={cache}" for name, cache in caches.items()),
                    "-o", "out", traced, "walk")
    expected = product.cachegrind(traced, "walk", caches=caches).summary
    fetches, data = product.report("out")
    assert (fetches["reads"], fetches["read_misses"]) == (expected["Ir"], expected["I1mr"])
    assert ([data[name] for name in ["reads", "writes", "read_misses", "write_misses"]]
            == [expected[name] for name in ["Dr", "Dw", "D1mr", "D1mw"]])


def test_streams_and_status_are_the_programs(product):
    result = product.command("run", "-q", CORE, "-o", "%q{NAME}%%", "sh", "-c",
                             'read -r x; echo "$x"; echo error >&2; exit 7', input="typed\n",
                             env={"NAME": "out"}, status=7)
    assert (result.stdout, result.stderr) == ("typed\n", "error\n")
    assert files(product) == ["out%"]


def test_the_program_sees_no_more_than_in_a_plain_run(product, traced):
    assert (product.command("run", CORE, traced, "look").stdout
            == product.command("run", traced, "look").stdout)


def test_a_crash_is_passed_on_and_has_a_result(product, traced):
    product.command("run", CORE, "-o", "out", traced, "walk", "fault", status=-signal.SIGSEGV)
    assert product.report("out")[1]["writes"] > 5000


def test_a_killed_program_has_a_result_only_with_partial(product, traced):
    words = [CORE, "--vgdb=no", "-o", "out", traced, "roam", "killed"]
    assert "--partial" in product.command("run", *words, status=-signal.SIGKILL).stderr
    assert "out" not in files(product)
    assert "Partial" in product.command("run", "--partial", *words, status=-signal.SIGKILL).stderr
    assert product.report("out")[1]["reads"] > 0


def test_partial_changes_nothing_in_a_run_that_ends(product, traced):
    result = product.command("run", CORE, "--partial", "-o", "saved", traced, "roam")
    assert result.stderr.count("Profile: saved") == 1 and "Partial" not in result.stderr
    product.command("run", CORE, "-o", "whole", traced, "roam")
    assert product.report("saved", "--by=line") == product.report("whole", "--by=line")


@pytest.mark.parametrize("number, send", [
    (signal.SIGTERM, os.kill), (signal.SIGINT, os.killpg), (signal.SIGVTALRM, os.kill)])
def test_a_signal_reaches_the_program(product, number, send):
    with subprocess.Popen([product.executable, "run", "-q", CORE, "-o", "out", "cat"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          cwd=product.directory, env=product.environment, start_new_session=True,
                          preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        process.stdin.write(b"ready\n")
        assert process.stdout.readline() == b"ready\n"
        send(process.pid, number)
        assert process.wait(timeout=120) == -number
    assert files(product) == ["out"]


def test_sigkill_ends_the_program_too(product, compile_program):
    assert_dies_with_run(product, CORE, "--vgdb=no", compile_program("stubborn.c"))


def test_forked_and_new_programs(product, traced):
    result = product.command("run", CORE, "-o", "out", "--trace-children=yes", traced, "fork",
                             "exec")
    (child,) = (name for name in files(product) if name[4:].isdigit())
    assert files(product) == ["out", child, f"{child}.exec1", "out.exec1"]
    assert 0 < product.report(child)[0]["reads"] < product.report("out")[0]["reads"]
    assert re.findall("Profile: (.*)", result.stderr) == ["out", "out.exec1"]
    assert re.findall(": misses I1 .*; wrote (.*)", result.stderr) == [f"{child}.exec1"]


def test_a_failed_exec_is_reported_once(product, traced):
    result = product.command("run", CORE, "-o", "out", traced, "bad-exec", "walk")
    assert result.stderr.count("Profile: out") == 1 and product.report("out")[1]["writes"] > 5000


def test_a_process_that_outlives_the_run_prints_its_own_summary(product):
    run_is_alive = 'read -r _ _ state _ </proc/$PPID/stat && [ "$state" != Z ]'
    result = product.command("run", CORE, "-o", "out", "sh", "-c",
                             f"(while {run_is_alive}; do :; done 2>/dev/null) &", timeout=60)
    assert result.stderr.count("Profile: out\n") == 1
    assert len(re.findall(r"sh: misses .*; wrote out\.\d+", result.stderr)) == 1


@pytest.mark.parametrize("options", [
    [CORE, "--bypass=data"], ["--core=cortex-a72", "--policy=fifo"], ["--causes"]])
def test_it_prints_what_the_replay_prints(product, traced, options):
    """Even where the profile goes nowhere."""
    live = product.command("run", *options, "--record=rec", "-o", "/dev/null", traced, "walk")
    if "--causes" in options:
        product.command("analyze", "rec", *options, "-o", "out")
        replayed = product.command("report", "out").stdout + "\n"
    else:
        replayed = product.command("simulate", "rec", *options).stdout
    assert live.stderr == replayed + "Profile: /dev/null\n"


def test_the_profile_may_go_to_standard_output(product, traced):
    result = product.command("run", CORE, "-o", "-", traced, "walk", text=False)
    assert not files(product) and b"Memory: " in result.stderr
    product.command("report", "-", input=result.stdout, text=False)


@pytest.mark.parametrize("option, status, reason", [
    ("--core=z80", 2, "the presets are"),
    ("--sets=1..4", 2, "is for a sweep"),
    ("--output=missing/out", 1, "missing/out: No such file"),
    ("--record=missing/rec", 1, "missing/rec: No such file"),
    ("--record=cachegrammar.out.%p", 2, "the profile would replace it"),
    ("--output=%x", 2, "a % must begin"),
    ("--output=%q{UNSET}", 2, "UNSET is not set"),
    ("--no-such-option", 1, "--no-such-option"),
])
def test_a_refusal_comes_before_the_program_starts(product, option, status, reason):
    result = product.command("run", CORE, option, "echo", "started", status=status)
    assert reason in result.stderr and not result.stdout and not files(product)


def test_a_missing_program(product):
    product.command("run", CORE, "./missing", status=127)
    assert not files(product)


def test_a_lost_result_is_an_error(product, traced):
    result = product.command("run", CORE, "-o", "/dev/full", traced, status=1)
    assert "/dev/full: No space left" in result.stderr


NEW_USER = ["unshare", "--user", "--map-root-user", "--pid"]


@pytest.mark.parametrize("within, is_parent", [
    (NEW_USER, False), ([*NEW_USER, "--fork"], True), (None, False)],
    ids=["before-process-1", "foreign-proc", "filter-kills-on-clone"])
def test_run_stays_only_where_it_can_fork_safely(product, compile_program, within, is_parent):
    within = within or [compile_program("confine.c"), "no-new-privs", "kill-clone", "--"]
    result = product.run(*within, product.executable, "run", CORE, "-o", "out",
                         "sh", "-c", "kill -TERM $$", status=None)
    assert product.json("report", "out")["properties"]["ending"] == "signal 15 (SIGTERM)"
    assert ("Profile: out" in result.stderr) == is_parent
