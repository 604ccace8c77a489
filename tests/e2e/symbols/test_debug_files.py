"""Separate debug files and compressed debug sections, in the tool and in the command."""

import shutil

import pytest

from support import run
from tool_support import D1
from variable_support import by_variable, line_of

BUILD_ID = "0123456789abcdef"
FLAGS = ["-no-pie", f"-Wl,--build-id=0x{BUILD_ID}"]
BY_ID = f"root/usr/lib/debug/.build-id/01/{BUILD_ID[2:]}.debug"
PLACES = ["root/usr/bin/app.debug", "root/usr/bin/.debug/app.debug",
          "root/usr/lib/debug/usr/bin/app.debug", "root/usr/lib/debug/bin/app.debug", BY_ID]
NAMED = ("read_hidden", line_of("aliased.c", "DEFINE_SUM(read_hidden"))


def split(product, program, place, *options):
    """Installs the program, stripped, under root/. Returns it and its debug file."""
    app, debug = product.directory / "root/usr/bin/app", product.directory / place
    for path in app, debug:
        path.parent.mkdir(parents=True, exist_ok=True)
    run("objcopy", "--only-keep-debug", *options, program, debug)
    run("objcopy", "--strip-all", *[f"--add-gnu-debuglink={debug}"] * (place != BY_ID), program,
        app)
    return app, debug


def named_by_command(product, program, image):
    """The function and line of read_hidden's first instruction, and the messages."""
    (address,) = (line.split()[0] for line in run("nm", program).stdout.splitlines()
                  if line.endswith(" read_hidden"))
    result = product.command("analyze", "-", f"--elf={image}", "-o", "p",
                             input=f"2 {address}\n", status=None)
    if result.returncode:
        return None, result.stderr
    row = product.report("p", "--by=line")[0]
    return (row["function"], row["line"]), result.stderr


def hidden_reads(product, app):
    """As the tool counts them, and its messages."""
    result = product.valgrind("-q", "--variables=yes", "--cachegrammar-out-file=p", app)
    return by_variable(product, "p", *D1).get("hidden", {}).get("reads"), result.stderr


@pytest.fixture(scope="module")
def program(compile_program):
    return compile_program("aliased.c", *FLAGS)


@pytest.mark.parametrize("place", PLACES)
def test_a_debug_file_is_found(product, program, place):
    app, _ = split(product, program, place, "--compress-debug-sections=zlib")
    assert named_by_command(product, program, app)[0] == NAMED
    assert hidden_reads(product, app) == (70, "")


@pytest.mark.parametrize("place", [PLACES[0], BY_ID])
def test_that_of_another_build_is_refused(product, compile_program, program, place):
    app, debug = split(product, program, place)
    other = compile_program("aliased.c", "-no-pie", "-Wl,--build-id=0x0123456789abcdee")
    run("objcopy", "--only-keep-debug", other, debug)
    for found, messages in named_by_command(product, program, app), hidden_reads(product, app):
        assert found is None
        assert messages.count(f"{debug} is not used: it is from another build") == 1


@pytest.mark.parametrize("method", ["zlib", "zlib-gnu", "zstd"])
def test_the_command_reads_compressed_sections(product, program, method):
    run("objcopy", f"--compress-debug-sections={method}", program, product.directory / "packed")
    app, _ = split(product, program, PLACES[0], f"--compress-debug-sections={method}")
    for image in "packed", app:
        assert named_by_command(product, program, image)[0] == NAMED


def test_a_damaged_section_is_named(product, program):
    packed = product.directory / "packed"
    run("objcopy", "--compress-debug-sections=zstd", program, packed)
    packed.write_bytes(packed.read_bytes().replace(b"\x28\xb5\x2f\xfd", bytes(4)))
    found, messages = named_by_command(product, program, packed)
    assert found == ("read_hidden", 0)
    assert "cannot decompress the section .debug_info" in messages


def test_the_tool_reads_zstd_or_gives_a_cure_that_works(product, program):
    packed = shutil.copy(program, product.directory / "packed")
    run("objcopy", "--compress-debug-sections=zstd", packed)
    version = product.valgrind("--version", tool="none").stdout.strip().split("-")[1].split(".")
    if (int(version[0]), int(version[1])) < (3, 25):
        messages = product.valgrind("-q", "--cachegrammar-out-file=p", packed).stderr
        (cure,) = (line.split("or run: ")[1] for line in messages.splitlines() if "run:" in line)
        run(*cure.split())
    rows = product.report(product.profile(packed), *D1, "--by=line", "--function=read_*",
                          "--file=aliased.c")
    assert [row["line"] for row in rows] == [NAMED[1]]
