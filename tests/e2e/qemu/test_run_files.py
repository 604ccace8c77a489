"""What `run --qemu` has in common with a run under Valgrind: protected files, failing outputs, and
defaults."""

import os
import shutil
import signal

import pytest

from firmware import BOARDS, build
from tool_support import assert_dies_with_run

pytestmark = pytest.mark.platforms

BOARD = "--qemu=mps2-an500"
READS = 1000000  # of stubborn.c


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    return build(tmp_path_factory.mktemp("image"), BOARDS["cortex-m"], "counts")


@pytest.fixture(scope="module")
def program(compile_program):
    return compile_program("stubborn.c", "-static", compiler="aarch64-linux-gnu-gcc")


@pytest.fixture
def data(product):
    """Each test ends with it as it was."""
    path = product.directory / "in,put.txt"
    path.write_text("data")
    (product.directory / "link").symlink_to(path.name)
    yield path
    assert path.read_text() == "data"


@pytest.mark.parametrize("option", ["--output", "--record"])
@pytest.mark.parametrize("before, after, role", [
    (BOARD, "in,put.txt", "an argument of the program"),
    (BOARD, "--from=link", "an argument of the program"),
    (f"{BOARD} --qemu-arg=-device --qemu-arg=loader,file=in,,put.txt,addr=0x20300000", "",
     "an argument of QEMU"),
    (f'{BOARD} --qemu-arg=-blockdev --qemu-arg={{"driver":"file","filename":"link"}}', "",
     "an argument of QEMU"),
    (f"{BOARD},dtb=link", "", "an argument of QEMU"),
])
def test_a_file_that_a_word_names_is_refused(product, image, data, option, before, after, role):
    result = product.command("run", f"{option}={data}", *before.split(), image, *after.split(),
                             status=2)
    assert f"is {role}, which would be lost" in result.stderr


@pytest.mark.parametrize("option", ["--output", "--record"])
@pytest.mark.parametrize("stream, name", [("stdin", "link"), ("stdout", "link"),
                                          ("stdin", "/dev/stdin")])
def test_a_redirected_stream_is_refused(product, program, data, option, stream, name):
    with data.open("r+") as file:
        result = product.command("run", "--qemu=user", f"{option}={name}", program, status=2,
                                 **{stream: file})
    assert f"is standard {stream[3:]}put" in result.stderr


def plugin(product):
    return product.prefix / "libexec" / "cachegrammar" / "qemu-plugin.so"


def own_command(product, image, options, *words):
    return ["qemu-system-arm", "-M", "mps2-an500", "-nographic", "-monitor", "none", "-nic", "none",
            "-semihosting", "-kernel", image, "-plugin", f"{plugin(product)},{options}", *words]


def test_the_files_of_ones_own_command_are_refused(product, image, data):
    loader = ["-device", "loader,file=link,addr=0x20300000"]
    result = product.run(*own_command(product, image, "output=link", *loader), status=1)
    assert "is an argument of QEMU" in result.stderr
    (product.directory / "out").write_text("old")
    product.run(*own_command(product, image, "output=out", *loader), status=7)
    assert product.report("out")


def test_an_empty_name_is_refused_before_the_run(product, program):
    result = product.command("run", "--qemu=user", "--record=", program, status=2)
    assert "the name is empty" in result.stderr and not result.stdout


def reads_of_table(product, profile):
    return product.report(profile, "--stream=D", "--function=scatter")[0]["reads"]


@pytest.mark.parametrize("words, status", [(["scatter"], 1), (["scatter", "fail"], 7)])
def test_a_full_disk_for_the_recording_leaves_the_profile(product, program, words, status):
    """Both go to one small disk."""
    (product.directory / "disk").mkdir()
    script = 'mount -t tmpfs -o size=1M none disk && "$@"; status=$?; cp -a disk kept; exit $status'
    result = product.run("unshare", "--user", "--map-root-user", "--mount", "sh", "-c", script,
                         "sh", product.executable, "run", "--qemu=user", "--policy=lru",
                         "--record=disk/rec", "-o", "disk/out", program, *words, status=status)
    assert result.stdout == "waiting\n" and result.stderr.count("disk/rec: No space left") == 1
    assert os.listdir(product.directory / "kept") == ["out"]
    assert reads_of_table(product, "kept/out") == READS


def test_a_recording_that_fails_at_its_end_or_in_a_pipe(product, image, program):
    result = product.command("run", BOARD, "--record=/dev/full", "-o", "short", image, status=7)
    assert "/dev/full: No space left" in result.stderr and product.report("short")
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w"):
        product.run("qemu-aarch64", "-plugin",
                    f"{plugin(product)},policy=lru,output=long,record=/dev/fd/{writer}", program,
                    "scatter", pass_fds=[writer])
    assert reads_of_table(product, "long") == READS


def test_ones_own_qemu_may_be_killed_before_it_is_reaped(product, compile_program):
    program = compile_program("emulated.c", "-static", "-pthread", compiler="aarch64-linux-gnu-gcc")
    product.run("qemu-aarch64", "-plugin", f"{plugin(product)},output=out", program, "kill",
                status=-signal.SIGKILL, timeout=20)
    assert product.report("out", "--function=read_words")


def test_sigkill_ends_a_linux_program_and_leaves_no_scrap(product, program):
    assert_dies_with_run(product, "--qemu=user", "--record=rec", program)
    assert not os.listdir(product.directory)


def test_sigkill_ends_firmware(product):
    assert_dies_with_run(product, BOARD, build(product.directory, BOARDS["cortex-m"], "forever"))


def ways_of_d1(product):
    return product.json("report", "out")["reference"]["D"]["ways"]


@pytest.mark.parametrize("sources, typed, change, ways", [
    ("home", "", "", 1), ("home variable", "", "", 2), ("home variable here", "", "", 4),
    ("home variable here", "--D1=4K,16,32", "", 16),
    ("home variable here", "--command-line-only=yes", "", 8),
    ("home here", "", "writable", 1), ("here", "", "no home", 8),
    ("home variable", "", "at home", 2),
])
def test_defaults_count_as_they_do_under_valgrind(product, image, sources, typed, change, ways):
    home = product.directory / ("." if change == "at home" else "home")
    home.mkdir(exist_ok=True)
    if change != "no home":
        product.environment["HOME"] = str(home)
    if "home" in sources:
        (home / ".valgrindrc").write_text("--D1=4K,1,32\n")
    if "variable" in sources:
        product.environment["VALGRIND_OPTS"] = "--cachegrammar:D1='4K, 2, 32'"
    if "here" in sources:
        (product.directory / ".valgrindrc").write_text('\t"--D1=4K,4,32" --cachegrind:D1=64,1,32')
        (product.directory / ".valgrindrc").chmod(0o666 if change == "writable" else 0o644)
    for words, status in ([shutil.which("true")], 0), ([BOARD, image], 7):
        result = product.command("run", "--sets=4", "-o", "out", *typed.split(), *words,
                                 status=status)
        assert ways_of_d1(product) == ways and "twice" not in result.stderr
        assert (".valgrindrc" in result.stderr) == (change == "writable")


def test_defaults_that_cannot_apply_are_passed_over(product, image):
    product.command("run", BOARD, "--core=cortex-m7", "-o", "plain", image, status=7)
    product.environment["VALGRIND_OPTS"] = (
        "-q --cachegrammar-out-file=out --sets=4..8 --tags=physical --fixed-stack=yes --stats=yes "
        "--inlined-functions=yes --alloc-fn=get --instr-atstart=no --collect-atstart=no "
        "--trace-children=yes --tool=memcheck --leak-check=full --callgrind:toggle-collect=known")
    result = product.command("run", BOARD, "--core=cortex-m7", image, status=7)
    assert "cachegrammar" not in result.stderr and "Profile" not in result.stderr
    assert product.report("out") == product.report("plain")
    product.command("run", BOARD, image, status=7)
    assert product.report("out")[0]["reads"] == product.report("plain")[0]["reads"]


def test_a_faulty_default_is_named(product, image):
    result = product.command("run", BOARD, image, env={"VALGRIND_OPTS": "--polcy=lru"}, status=7)
    assert "Did you mean --policy?" in result.stderr
    result = product.command("run", BOARD, image, env={"VALGRIND_OPTS": "--core=z80"}, status=2)
    assert "--core=z80" in result.stderr


def test_defaults_count_in_ones_own_command(product, image):
    product.run(*own_command(product, image, "output=out"), env={"VALGRIND_OPTS": "--D1=4K,2,32"},
                status=7)
    assert ways_of_d1(product) == 2
