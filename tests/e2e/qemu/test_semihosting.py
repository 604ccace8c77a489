"""Firmware with picolibc and with newlib: its input, its arguments, its jumps and its ends."""

import os
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest

from support import run

pytestmark = pytest.mark.platforms

LIBRARIES = {
    "picolibc": ["--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost",
                 "-Wl,--defsym=__flash=0,--defsym=__flash_size=4M",
                 "-Wl,--defsym=__ram=0x20000000,--defsym=__ram_size=4M"],
    "newlib": ["--specs=rdimon.specs", "-DNEEDS_VECTORS", "-Wl,--section-start=.vectors=0"],
}
RUN = ["run", "--qemu=mps2-an500", "-q", "-o", "profile"]
BYTES = b"\1x" + bytes(range(256)) * 300  # more than a pipe holds; Ctrl-A x means something to QEMU


@pytest.fixture
def build(compile_program):
    return lambda library, core="cortex-m7": compile_program(
        "firmware/hosted.c", f"-mcpu={core}", "-mthumb", *LIBRARIES[library],
        compiler="arm-none-eabi-gcc")


def start(product, *words):
    return subprocess.Popen([product.executable, *RUN, *words], cwd=product.directory,
                            env=product.environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, bufsize=0)


def fetches(product):
    return {row["function"]: row["reads"]
            for row in product.report("profile", "--stream=I", "--by=function")}


def ending(product):
    return product.json("report", "profile")["properties"]["ending"]


@pytest.mark.parametrize("library", LIBRARIES)
def test_binary_input_arrives_whole(each_qemu, build, library):
    product, words = each_qemu, [build(library), "copy", str(len(BYTES))]
    (product.directory / "input").write_bytes(BYTES)
    with open(product.directory / "input", "rb") as file:
        assert product.command(*RUN, *words, stdin=file, text=False, timeout=30).stdout == BYTES
    from_file = fetches(product)
    with start(product, *words) as process:
        process.stdin.write(BYTES[:100])
        time.sleep(0.5)  # the firmware finds the pipe empty
        assert process.communicate(BYTES[100:], timeout=30)[0] == BYTES
    assert process.returncode == 0
    if library == "picolibc":  # newlib makes one call for each piece that it gets
        assert fetches(product) == from_file


@pytest.mark.parametrize("library, file", [("newlib", []), ("picolibc", []), ("picolibc", [":tt"])])
def test_the_end_of_the_input_is_seen(each_qemu, build, library, file):
    result = each_qemu.command(*RUN, build(library), "copy", -1, *file, input="abc", timeout=30)
    assert result.stdout == "abc" and ending(each_qemu) == "exit status 0"


@pytest.mark.parametrize("library", LIBRARIES)
def test_arguments_begin_at_one(each_qemu, build, library):
    whole, stripped = build(library), each_qemu.directory / "stripped"
    run("arm-none-eabi-strip", whole, "-o", stripped)
    for image, words, shown in [(whole, [], ""), (whole, ["one", "t,w=o"], "[one][t,w=o]"),
                                (stripped, ["one"], "[one]")]:
        name, _, rest = each_qemu.command(*RUN, image, *words).stdout.partition("]")
        assert name[1:] in (str(image), "program-name") and rest == shown


def test_an_argument_with_a_space(product, build):
    words = ["a b", "", '"c']
    assert product.command(*RUN, build("newlib"), *words).stdout.endswith('hosted][a b][]["c]')
    assert "'a b' will not reach" in product.command(*RUN, build("picolibc"), *words).stderr


@pytest.mark.parametrize("core", ["cortex-m0", "cortex-m7"])
@pytest.mark.parametrize("library", LIBRARIES)
def test_longjmp_ends_a_region_and_its_frames(product, build, library, core):
    product.command(*RUN, "--toggle-collect=risky", build(library, core), "jump")
    assert set(fetches(product)) == {"risky", "inner", "longjmp"}
    product.command(*RUN, "--callers=2", "--variables=yes", build(library, core), "jump")
    [row] = product.report("profile", "--stream=D", "--by=path", "--function=afterwards",
                           "--variable=words")
    assert row["path"].startswith("main < _") and row["writes"] == 500


@pytest.mark.parametrize("library", LIBRARIES)
def test_sigterm_to_qemu_while_the_firmware_waits(product, build, library):
    with start(product, build(library), "copy", "-1") as process:
        process.stdin.write(b"line\n" * 1000)
        assert process.stdout.read(1) == b"l"
        [qemu] = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(qemu), signal.SIGTERM)
        assert process.wait(timeout=30) == -signal.SIGTERM
    assert ending(product) == "signal 15 (SIGTERM)"


def test_a_limit_that_is_spent_in_the_fault_handler(each_qemu, build):
    result = each_qemu.command(*RUN, "--max-instructions=100000", build("newlib"), "fault")
    assert "faulted in main (hosted.c:" in result.stderr
    assert f"last {fetches(each_qemu)['on_fault']:,} instructions in the handler, on_fault" in \
        result.stderr


def test_a_run_that_ends_in_a_fault_handler_is_not_judged(product, build):
    for scene in "jump", "fault":
        product.command(*RUN, "-o", scene, "--max-instructions=3000", build("newlib"), scene)
    assert "'--max-instructions' in jump, but '--max-instructions in a fault handler'" in \
        product.command("diff", "jump", "fault", "--threshold=1000", status=1).stderr


def test_a_stripped_image_that_waits_for_its_input_gets_a_warning(product, build):
    run("arm-none-eabi-strip", build("picolibc"), "-o", product.directory / "stripped")
    with start(product, "stripped", "copy", "-1") as process:
        timer = threading.Timer(60, process.kill)
        timer.start()
        has_warned = any(b"the image that is not stripped" in line for line in process.stderr)
        timer.cancel()
        process.kill()
    assert has_warned
