"""No output replaces the program, its script, its input or another output."""

import os
import shutil

import pytest

from support import PROGRAMS
from tool_support import waiting

OUTPUTS = ["--output", "--record"]


@pytest.fixture
def files(product, compile_program):
    """Each test ends with these as they were."""
    here = product.directory
    shutil.copy(compile_program("empty.c"), here / "app")
    shutil.copy(here / "app", here / "other")
    (here / "script").write_text("#!/bin/sh\n./other\n")
    (here / "bare").write_text("exit 0\n")
    for name in "script", "bare":
        (here / name).chmod(0o755)
    (here / "link").symlink_to("app")
    os.link(here / "app", here / "twin")
    (here / "sub").mkdir()
    before = {path: path.read_bytes() for path in here.iterdir() if path.is_file()}
    yield here
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("mode, status", [([], 1), (["--causes"], 2)])
@pytest.mark.parametrize("option", OUTPUTS)
@pytest.mark.parametrize("name, command, role", [
    ("app", "./app", "the program"), ("sub/../link", "app", "the program"),
    ("twin", "./link", "the program"), ("%q{NAME}", "./app", "the program"),
    ("script", "./script", "the program"), ("bare", "./bare", "the program"),
    ("other", "./script", "a program"), ("script", "sh -c ./script", "a script"),
    ("bare", "sh bare", "an argument"), ("bare", "./app --input=./bare", "an argument"),
    ("bare", "./app -ibare", "an argument"), ("bare", "./app @bare", "an argument"),
    ("bare", "./app first,bare,last", "an argument"), ("bare", "sh -c cat<bare;", "an argument"),
])
def test_a_file_of_the_run_is_refused(product, files, mode, status, option, name, command, role):
    result = product.command("run", *mode, f"{option}={name}", *command.split(), status=status,
                             env={"NAME": "app", "PATH": f"{files}:{os.environ['PATH']}"})
    assert f"that file is {role}" in result.stderr


@pytest.mark.parametrize("option", OUTPUTS)
@pytest.mark.parametrize("stream, name, role", [
    ("stdin", "bare", "input"), ("stdin", "/dev/stdin", "input"), ("stdout", "bare", "output")])
def test_a_redirected_stream_is_refused(product, files, option, stream, name, role):
    with open(files / "bare", "r+") as file:
        result = product.command("run", f"{option}={name}", "./app", status=1, **{stream: file})
    assert f"standard {role}" in result.stderr


def test_valgrinds_log_is_refused(product, files):
    product.command("run", "--log-file=log", "-o", "log", "./app", status=1)
    assert "Valgrind's log" in (files / "log").read_text()


@pytest.mark.parametrize("profile, recording", [("new", "sub/../new"), ("old", "same"),
                                                ("/dev/stdout", "/dev/fd/1")])
def test_the_two_outputs_are_kept_apart(product, files, profile, recording):
    (files / "old").write_text("kept")
    os.link(files / "old", files / "same")
    result = product.command("run", "-o", profile, f"--record={recording}", "./app", status=1)
    assert "the profile would replace it" in result.stderr
    assert (files / "old").read_text() == "kept"


def test_an_earlier_profile_is_replaced_even_if_an_argument_names_it(product, files):
    for _ in range(2):
        product.command("run", "-o", "walk", "./app", "walk")
    assert product.report("walk")


@pytest.mark.parametrize("words", ["html out", "export out", "merge out", "analyze rec",
                                   "simulate rec", "convert rec --to=din"])
def test_no_subcommand_replaces_a_program(product, files, words):
    product.command("run", "-o", "out", "--record=rec", "./app")
    assert "is a program" in product.command(*words.split(), "-o", "link", status=2).stderr


@pytest.mark.parametrize("name", ["app", "rec"])
def test_a_snapshot_is_refused_too(product, files, compile_program, name):
    program = compile_program("processes.c", "-static")
    with waiting(product, "--record=rec", program, "pause") as process:
        answer = product.run("vgdb", f"--pid={process.pid}", "snapshot", name).stdout
    assert "would be lost" in answer


def test_a_program_after_an_exec_takes_another_name(product, files):
    (files / "out.exec1").write_text("data")
    product.command("run", "--trace-children=yes", "-o", "out", "env", "./app", "out.exec1")
    assert (files / "out.exec1").read_text() == "data" and product.report("out.exec1.2")


@pytest.fixture
def inputs(product, files):
    """A program that was built here, with its profile, its recording and a trace."""
    shutil.copy(PROGRAMS / "empty.c", files / "main.c")
    product.run("gcc", "-g", "-no-pie", "main.c", "-o", "built")
    product.command("run", "--sets=4", "--variables=yes", "--record=rec", "-o", "out", "./built")
    (files / "din").write_text("0 10\n")
    shutil.copy(files / "main.c", files / "sub")
    before = {path: path.read_bytes() for path in files.rglob("*") if path.is_file()}
    yield files
    assert {path: path.read_bytes() for path in before} == before


def test_no_subcommand_replaces_an_input(product, inputs):
    source = "a source file"
    for words, role in [
            ("html out -o main.c", source), ("html out --no-source -o sub/../main.c", source),
            ("html out --source-dir=sub -o sub/main.c", source),
            ("html out --source-dir=sub -o main.c", source), ("export out -o main.c", source),
            ("merge out -o main.c", source), ("html out -o out", "also the input"),
            ("analyze din -o ./din", "also the input"), ("analyze - -o bare", "also the input"),
            ("convert din --to=xdin -o /dev/stdin", "standard input"),
            ("simulate rec --list-misses=rec", "also the input"),
            ("simulate din --elf=built@0 --list-misses=built", "also the input"),
            ("simulate rec --layout=built --list-misses=built", "also the input")]:
        with open(inputs / "bare") as file:
            result = product.command(*words.split(), stdin=file, status=2)
        assert f"is {role}, which would be lost" in result.stderr


def test_nothing_is_printed_into_an_input(product, inputs):
    for words, name in [
            ("report out", "out"), ("fit out --max-size=1K", "out"), ("diff out out", "out"),
            ("export out", "out"), ("html out -o /dev/stdout", "out"), ("merge out -o -", "out"),
            ("table din", "din"), ("convert din --to=din -o -", "din"), ("simulate rec", "rec"),
            ("analyze rec -o /dev/fd/1", "rec"), ("simulate din --elf=built", "built"),
            ("place rec --dtcm=1K --layout=built", "built"), ("html out -o -", "main.c")]:
        with open(inputs / name, "a") as file:
            result = product.command(*words.split(), stdout=file, status=2)
        assert "standard output is a" in result.stderr and "would be lost" in result.stderr


def test_a_sum_may_replace_what_came_by_standard_input(product, files):
    product.command("run", "--sets=4", "-o", "out", "./app")
    fetches = product.report("out")[0]["reads"]
    with open(files / "out") as file:
        product.command("merge", "-", "out", "-o", "out", stdin=file)
    assert product.report("out")[0]["reads"] == 2 * fetches


@pytest.mark.parametrize("words", ["run -o {} ./app", "analyze din -o {}"])
def test_a_path_through_proc_names_an_ordinary_file(product, files, words):
    (files / "din").write_text("0 10\n")
    (files / "fd").mkdir()
    (files / "fd" / "1").write_text("old")
    product.command(*words.format(f"/proc/{os.getpid()}/root{files}/fd/1").split())
    assert product.report("fd/1")


def test_a_descriptor_is_written_in_place_under_any_name(product, files):
    (files / "din").write_text("0 10\n")
    (files / "descriptors").symlink_to("/dev/fd")
    with open(files / "log", "a") as file:
        print("before", file=file, flush=True)
        product.command("convert", "din", "--to=din", "-o", f"descriptors/{file.fileno()}",
                        pass_fds=[file.fileno()])
    assert (files / "log").read_text() == "before\n0 10\n"


@pytest.mark.parametrize("words", ["run -o app.cpp true", "run --record=app.cpp -o out true",
                                   "analyze t.din -o app.cpp", "simulate t.din -o app.cpp",
                                   "convert t.din --to=xdin -o app.cpp"])
def test_no_output_replaces_a_file_that_is_named_as_a_source(product, words):
    (product.directory / "t.din").write_text("0 10\n")
    (product.directory / "app.cpp").write_text("int main() {}\n")
    result = product.command(*words.split(), status=None)
    assert result.returncode and "a source file" in result.stderr
    assert (product.directory / "app.cpp").read_text() == "int main() {}\n"
