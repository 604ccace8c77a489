"""Every program of a run leaves its own profile, however it ends."""

import os
import re
import signal

import pytest

from tool_support import D1, LINES, by_function, reader_runs, waiting

FORKED, BEFORE_EXEC, WHOLE = [0, 1, 0], [1, 0, 0], [1, 0, 1]


@pytest.fixture(scope="module")
def program(compile_program):
    return compile_program("processes.c", "-static")


def profiles(product):
    """For every file: its name with PID for a process id, and the runs of the three readers."""
    return sorted((re.sub(r"(?<=\.)\d+", "PID", path.name, count=1),
                   reader_runs(product, path, "before", "in_child", "after"))
                  for path in product.directory.iterdir())


def run_to(product, name, *words, **options):
    return product.valgrind("-q", f"--cachegrammar-out-file={name}", *words, **options)


def test_a_child_has_warm_caches_and_only_its_own_counts(product, program):
    run_to(product, "out", program, "fork")
    assert profiles(product) == [("out", WHOLE), ("out.PID", FORKED), ("out.PID", FORKED)]
    assert by_function(product, product.directory / "out")["before"]["read_misses"] == LINES
    for child in product.directory.glob("out.*"):
        assert by_function(product, child)["in_child"]["read_misses"] == 0


@pytest.mark.parametrize("mode, misses", [("shared", 0), ("private", LINES)])
def test_a_child_has_the_caches_of_the_thread_that_forked(product, program, mode, misses):
    run_to(product, "out", f"--threads={mode}", program, "fork-in-thread")
    assert profiles(product) == [("out", WHOLE), ("out.PID", FORKED)]
    child, = product.directory.glob("out.*")
    assert by_function(product, child)["in_child"]["read_misses"] == misses
    assert [row["thread"] for row in product.report(child, *D1, "--by=thread")] == [2]


def test_the_default_names_differ_by_process_id(product, program):
    product.valgrind("-q", program, "fork")
    assert profiles(product) == [("cachegrammar.out.PID", runs) for runs in (FORKED, FORKED, WHOLE)]


@pytest.mark.parametrize("call", ["exec", "execveat"])
def test_a_profile_is_left_before_exec(product, program, call):
    result = product.valgrind("--cachegrammar-out-file=out", program, call, program, "fail",
                              status=7)
    assert profiles(product) == [("out", BEFORE_EXEC)]
    assert "--trace-children=yes" in result.stderr


@pytest.mark.parametrize("target", ["/no/such/program", "/etc/passwd"])
def test_a_failed_exec_loses_nothing(product, program, target):
    run_to(product, "out.%p", program, "exec", target)
    assert profiles(product) == [("out.PID", WHOLE)]


def test_traced_programs_do_not_overwrite_each_other(product, program):
    run_to(product, "out", "--trace-children=yes",
           program, "exec", program, "exec", program, "spawn", program, "fork")
    assert profiles(product) == [
        ("out", BEFORE_EXEC), ("out.PID", [0, 0, 0]), ("out.PID", FORKED), ("out.PID", FORKED),
        ("out.PID.exec1", WHOLE), ("out.exec1", BEFORE_EXEC), ("out.exec2", WHOLE)]


def test_a_forked_process_does_not_replace_the_profile_of_an_earlier_one_with_its_id(product,
                                                                                     program):
    script = f'(read -r pid _ </proc/self/stat; echo taken >out.$pid; exec {program}); true'
    run_to(product, "out", "sh", "-c", script)
    second, = product.directory.glob("out.*.2")
    assert second.with_suffix("").read_text() == "taken\n"
    assert product.report(second)


def test_directory_descriptors_and_environment_may_change(product, program):
    run_to(product, "%q{PROFILE_NAME}", "--trace-children=yes", program, "leave", "exec", program,
           "leave", "fork", env={"PROFILE_NAME": "5%p"})
    assert profiles(product) == [("5%p", BEFORE_EXEC), ("5%p.PID", FORKED), ("5%p.PID", FORKED),
                                 ("5%p.exec1", WHOLE)]


@pytest.mark.parametrize("action, status", [("abort", -signal.SIGABRT), ("fail", 7)])
def test_the_status_is_the_programs_own(product, program, action, status):
    run_to(product, "out", program, action, status=status)
    assert profiles(product) == [("out", BEFORE_EXEC)]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_from_outside_leaves_the_profile(product, program, number):
    with waiting(product, "--cachegrammar-out-file=out", program, "pause") as process:
        os.kill(process.pid, number)
        assert process.wait() == -number
    assert profiles(product) == [("out", BEFORE_EXEC)]


def test_a_pipe_gets_one_profile_and_children_get_files(product, program):
    result = run_to(product, "/dev/stdout", program, "leave", "fork", text=False)
    (product.directory / "piped").write_bytes(result.stdout)
    assert profiles(product) == [("cachegrammar.out.PID", FORKED), ("cachegrammar.out.PID", FORKED),
                                 ("piped", WHOLE)]


def test_dev_null_takes_every_profile(product, program):
    run_to(product, "/dev/null", "--trace-children=yes", program, "exec", program, "fork")
    assert profiles(product) == []


def test_each_child_gets_one_line_and_a_sum_tells_programs_apart(product):
    result = product.command("run", "-o", "out", "--trace-children=yes", "sh", "-c",
                             "cat /dev/null; cat /dev/null; ls none; :")
    first = re.match(r"==\d+==", result.stderr)[0]
    lines = [line for line in result.stderr.splitlines() if re.match(f"(?!{first})==", line)]
    children = [re.fullmatch(r"==\d+== (\w+): misses I1 .*, D1 ([\d,]+), LL .*; wrote (\S+)", line)
                for line in lines]
    assert [child[1] for child in children] == ["cat", "cat", "ls"]
    assert "ended by exit status 2" in lines[2] and "--by=program" in result.stderr

    def misses(profile, *options):
        return {row.get("program"): row["read_misses"] + row["write_misses"]
                for row in product.report(profile, *D1, *options)}

    own = [misses(child[3])[None] for child in children]
    assert own == [int(child[2].replace(",", "")) for child in children]
    product.command("merge", children[0][3], children[1][3], "-o", "cats")
    assert (product.directory / "cats").read_bytes().startswith(b"cachegrammar profile 1")
    product.command("merge", "out", children[2][3], "-o", "others")
    product.command("merge", "others", "cats", "-o", "all")
    assert misses("all", "--by=program") == {"cat": own[0] + own[1], "ls": own[2],
                                             "sh": misses("out")[None]}
    assert misses("all", "--program=l*") == {None: own[2]}
    changes = product.csv("diff", "others", "all", *D1, "--by=program")
    assert (changes[0]["program"], changes[0]["miss_change"]) == ("cat", own[0] + own[1])
