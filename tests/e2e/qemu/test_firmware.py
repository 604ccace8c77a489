"""Bare-metal images under the machine's own QEMU, and under the newest that Debian has."""

import re
import shutil
import signal
import subprocess
from collections import Counter

import pytest

from firmware import BOARDS, SOURCES, build
from record_support import SMALL_SWEEP, assert_replays
from support import run

pytestmark = pytest.mark.platforms

SMALL = ["--policy=lru", "--I1=4K,2,32", "--D1=4K,4,32"]
STEADY = ["--qemu-arg=-icount", "--qemu-arg=shift=0,sleep=off"]  # time follows instructions alone
M7 = BOARDS["cortex-m"]


def profile(product, board, image, *options, **more):
    return product.command("run", f"--qemu={board.machine}", "-q", "-o", "profile", *options, image,
                           **more)


def functions(product, stream, path="profile"):
    return {row["function"]: row for row in product.report(path, f"--stream={stream}",
                                                           "--by=function")}


def fetches(product):
    return {name: row["reads"] for name, row in functions(product, "I").items()}


@pytest.mark.parametrize("timing", [[], STEADY], ids=["free", "icount"])
@pytest.mark.parametrize("name", BOARDS)
def test_counts_are_those_of_arithmetic(each_qemu, name, timing):
    """Under -icount, and always in newer releases, a device makes QEMU leave a block."""
    product, board = each_qemu, BOARDS[name]
    image = build(product.directory, board, "counts")
    result = profile(product, board, image, *SMALL, "--variables=yes", *timing, status=7)
    assert result.stdout == "by semihosting\nu"
    instructions, data = fetches(product), functions(product, "D")
    is_arm = name == "cortex-m"
    assert instructions["known"] == (9007 if is_arm else 9509)
    assert (data["known"]["reads"], data["known"]["writes"]) == \
        ((2002, 1502) if is_arm else (2001, 1501))
    assert instructions["faulting"] == 6 and data["faulting"]["reads"] == 0
    assert not any(function.startswith("???") for function in instructions)
    variables = {row["variable"]: row for row in product.report("profile", "--by=variable")}
    assert [variables["table"][column] for column in
            ["bytes", "reads", "read_misses", "writes", "write_misses", "writebacks"]] == \
        [32000, 1000, 1000, 500, 0, 500]
    assert variables["stack"]["writes"] >= 1000
    properties = product.json("report", "profile")["properties"]
    assert properties["devices"] == ("1003" if is_arm else "1001")
    assert properties["ending"] == "exit status 7"


@pytest.mark.parametrize("name", BOARDS)
def test_instructions_and_lines_are_those_of_qemus_log(product, name):
    """The linker drops a long function, whose lines then lie over those of the first."""
    board = BOARDS[name]
    image = build(product.directory, board, "placing")
    profile(product, board, image, *(f"--qemu-arg={word}" for word in
                                     ["-singlestep", "-d", "exec,nochain", "-D", "log"]))
    stepped = product.report("profile", "--stream=I", "--by=line")
    profile(product, board, image)
    rows = product.report("profile", "--stream=I", "--by=line")
    assert rows == stepped
    logged = Counter(re.findall(r"\[\w+/\w+/.*\] (\w+)", (product.directory / "log").read_text()))
    assert logged["mix"] > 500_000
    assert [fetches(product)[function] for function in ["mix", "main"]] == \
        [logged["mix"], logged["main"]]
    source = (SOURCES / "scenes.c").read_text().splitlines()
    first = next(i for i, line in enumerate(source, 1) if "void mix(" in line)
    assert {(row["file"], row["line"] - first) for row in rows if row["function"] == "mix"} == \
        {(str(SOURCES / "scenes.c"), line) for line in range(1, 6)}


def test_thumb_instructions_keep_their_sizes_at_the_end_of_a_page(each_qemu):
    product = each_qemu
    image = build(product.directory, M7, "pages")
    profile(product, M7, image, "--record=rec")
    listing = run(f"{M7.triplet}-objdump", "--disassemble=across_pages", image).stdout
    expected = [f"i {address} {len(code.replace(' ', '')) // 2}" for address, code in
                re.findall(r"^ +(\w+):\t(\w{4}(?: \w{4})?) +\t", listing, re.MULTILINE)]
    text = product.command("convert", "rec", "--to=xdin", "-o", "-").stdout
    assert len(expected) > 2000 and "\n".join(expected[:2046]) in text


@pytest.mark.parametrize("scene", ["interrupts", "tasks"])
@pytest.mark.parametrize("name", BOARDS)
def test_regions_and_callers_follow_interrupts_and_tasks(each_qemu, name, scene):
    product, board = each_qemu, BOARDS[name]
    image = build(product.directory, board, scene)
    handler = "tick" if name == "cortex-m" else "trap"
    profile(product, board, image, *STEADY, "--callers=2")
    whole = fetches(product)
    paths = {f"{row['function']} < {row['path']}"
             for row in product.report("profile", "--stream=I", "--by=path")}
    assert {path for path in paths if path.startswith(("leaf", "on_tick"))} == \
        {"leaf < work < interrupts", f"on_tick < {handler} < (interrupt)"}

    profile(product, board, image, *STEADY, "--toggle-collect=work")
    region = fetches(product)
    assert set(region) - {"set_alarm"} == {"work", "leaf", handler, "on_tick"}
    assert (region["work"], region["leaf"]) == (whole["work"], whole["leaf"])
    assert 0 < region["on_tick"] < whole["on_tick"]

    profile(product, board, image, *STEADY, f"--toggle-collect={handler}")
    assert fetches(product) == {function: whole[function] for function in
                                {handler, "on_tick", "set_alarm"} & set(region)} | (
        {} if name == "cortex-m" else {"set_alarm": whole["set_alarm"] - 8})


@pytest.mark.parametrize("count", [1, 1_000_003])
def test_firmware_that_never_exits_stops_at_a_count(each_qemu, count):
    product = each_qemu
    result = profile(product, M7, build(product.directory, M7, "forever"),
                     f"--max-instructions={count}")
    assert "handler" not in result.stderr
    assert sum(fetches(product).values()) == count
    assert "Ended by: --max-instructions" in product.command("report", "profile").stdout


@pytest.mark.parametrize("name", BOARDS)
def test_a_handler_that_has_returned_gets_no_warning(product, name):
    image = build(product.directory, BOARDS[name], "recovers")
    result = profile(product, BOARDS[name], image, *STEADY, "--max-instructions=1000000")
    assert "handler" not in result.stderr and fetches(product)["faulting"] == 6


def test_a_trap_handler_that_never_returns(each_qemu):
    product, board = each_qemu, BOARDS["riscv32"]
    result = profile(product, board, build(product.directory, board, "stuck"),
                     "--max-instructions=100000")
    assert "interrupted in faulting" in result.stderr
    assert f"last {fetches(product)['spin']:,} instructions in the handler, spin" in result.stderr


def test_a_trap_without_a_handler_ends_a_run_that_has_a_limit(product):
    board = BOARDS["riscv32"]
    result = profile(product, board, build(product.directory, board, "lost"),
                     "--max-instructions=100000", status=1, timeout=60)
    assert "runs no more instructions" in result.stderr and fetches(product)["faulting"] == 3


@pytest.mark.parametrize("name", ["cortex-m", "riscv32"])
def test_binary_input_reaches_the_uart(each_qemu, name):
    product, board, text = each_qemu, BOARDS[name], b"\1x" + bytes(range(256)) * 4
    result = profile(product, board, build(product.directory, board, "echo"), input=text,
                     text=False, timeout=30)
    assert result.stdout == text


def own_command(product, image, *options):
    plugin = product.prefix / "libexec" / "cachegrammar" / "qemu-plugin.so"
    return ["qemu-system-arm", "-M", "mps2-an500", "-nographic", "-monitor", "none", "-nic", "none",
            "-semihosting", "-kernel", image, "-plugin", ",".join([str(plugin), *options])]


@pytest.mark.parametrize("way", ["run", "own command"])
def test_ctrl_c_gives_the_profile(each_qemu, way):
    product = each_qemu
    image = build(product.directory, M7, "forever")
    command = ([product.executable, "run", "--qemu=mps2-an500", "-o", "profile", image]
               if way == "run" else own_command(product, image, "output=profile"))
    with subprocess.Popen(command, cwd=product.directory, env=product.environment, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as process:
        assert any("running" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        summary = process.stdout.read()
    assert process.returncode == (-signal.SIGINT if way == "run" else 0)
    assert "Profile: profile" in summary and fetches(product)["say"] >= 3
    assert product.json("report", "profile")["properties"]["ending"] == "signal 2 (SIGINT)"


def test_the_plugin_in_ones_own_command(each_qemu):
    product = each_qemu
    image = build(product.directory, M7, "counts")
    profile(product, M7, image, *SMALL, "--toggle-collect=known", status=7)
    result = product.run(*own_command(product, image, "output=own", "quiet=on", "policy=lru",
                                      "I1=4K,,2,,32", "D1=4K,,4,,32", "toggle-collect=known"),
                         status=7)
    assert "Profile" not in result.stderr
    assert product.report("own", "--by=line") == product.report("profile", "--by=line")
    assert product.json("report", "own")["properties"]["ending"] == "exit status 7"
    refused = product.run(*own_command(product, image, "core=cortex-m8"), status=1)
    assert "--core=cortex-m8" in refused.stderr and "semihosting" not in refused.stderr


@pytest.mark.parametrize("options", [[], ["--variables=yes"]])
def test_a_recording_replays(product, options):
    image = build(product.directory, M7, "tasks")
    profile(product, M7, image, "--record=rec", "--callers=2", "--toggle-collect=work", *STEADY,
            *SMALL_SWEEP, *options)
    assert_replays(product, "rec", "profile")


def test_a_real_link_gives_the_misses_that_place_promised(product):
    """With one set, no miss depends on where the linker puts what is left."""
    caches = ["--I1=1K,32,32", "--D1=2K,64,32"]
    region = ["--policy=lru", *caches, "--toggle-collect=mix"]
    profile(product, M7, build(product.directory, M7, "placing"), *region, "--variables=yes",
            "--record=rec")
    choice = ["place", "rec", *caches, "--dtcm=4200", "--itcm=1K"]
    rows = product.csv(*choice)
    assert {"hot", "mix"} <= {row["name"] for row in rows}
    image = build(product.directory, M7, "placing", product.command(*choice, "--format=ld").stdout)
    profile(product, M7, image, *region, "--bypass=0x200000+64K,0x20000000+64K")
    misses = sum(row["read_misses"] + row["write_misses"] for row in product.report("profile"))
    assert misses == rows[-1]["misses_left"] == 25 * 128 + 512


@pytest.mark.parametrize("words, status, cure", [
    (["run"], 1, "is firmware, which Valgrind cannot run; name its machine, as in --qemu=mps2"),
    (["simulate"], 1, "--qemu=MACHINE"),
    (["run", "--qemu=user"], 2, "needs a machine"),
    (["run", "--qemu=mps2-an50"], 2, "Did you mean --qemu=mps2-an50"),
    (["run", "--qemu=virt"], 2, "These have a Cortex-M: "),
    (["run", "--qemu=microbit"], 1, "linked for this machine's memory"),
    (["run", "--qemu=mps2-an500", "--qemu-arg=-nonsense"], 1, "QEMU ended before"),
    (["run", "--qemu=mps2-an500", "--fixed-stack=yes"], 2, "needs Valgrind"),
    (["run", "--qemu=mps2-an500", "--collect-atstart=no"], 2, "--toggle-collect"),
    (["run", "--qemu=mps2-an500", "-o", "counts.elf"], 2, "would be lost"),
    (["run", "--qemu=mps2-an500", "-o", "x", "--record=./x"], 2, "two outputs"),
    (["run", "--max-instructions=5"], 2, "needs --qemu"),
])
def test_a_mistake_names_its_cure(product, words, status, cure):
    image = build(product.directory, M7, "counts")
    result = product.command(*words, image, status=None)
    assert cure in result.stderr
    if "microbit" in words[-1]:  # which faults
        assert result.returncode
    else:
        assert result.returncode == status
        assert {path.name for path in product.directory.iterdir()} == {"counts.elf", "fast.ld"}


def test_an_image_that_lies_outside_the_memory(product):
    board = BOARDS["riscv32"]._replace(code=0x60000000, data=0x60400000)
    result = profile(product, board, build(product.directory, board, "counts"), status=1)
    assert "no instruction of" in result.stderr and "--qemu=MACHINE" in result.stderr


def test_a_missing_emulator_and_one_without_plugins(product, tmp_path):
    image = build(product.directory, M7, "counts")
    product.environment["PATH"] = str(tmp_path)
    assert "install the package qemu-system-arm" in profile(product, M7, image, status=1).stderr
    shutil.copy("/bin/true", tmp_path / "qemu-system-arm")
    assert "--enable-plugins" in profile(product, M7, image, status=1).stderr
