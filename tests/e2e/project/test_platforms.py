"""The tool on x86, on ARM and RISC-V under qemu-user and with the newest Valgrind, each against
that platform's own Cachegrind. The host's command reads the profiles. x86 runs under qemu-user too
if the kernel runs no 32-bit programs, or if CACHEGRAMMAR_X86_QEMU=1."""

import errno
import os
import re
import warnings
from collections import namedtuple

import pytest

from alias_support import assert_aliases
from parity import (GZIP_ARGUMENTS, WIDE_SWEEP, assert_instructions_are_callgrinds, assert_parity,
                    cache)
from record_support import assert_model_replays, assert_replays, record
from support import NEWEST_SUITE, PROGRAMS, REFERENCE, ROOT, Product, run
from tool_support import I1, assert_plain_call_graph, assert_plain_call_paths, by_function
from variable_support import assert_owners

pytestmark = pytest.mark.platforms

Target = namedtuple("Target", "architecture triplet environment flags suite", defaults=[{}, [], ""])
TARGETS = {
    "x86": Target("i386", "i686-linux-gnu"),
    "arm64-llsc": Target("arm64", "aarch64-linux-gnu", {"QEMU_CPU": "cortex-a57"},
                         ["-mno-outline-atomics"]),
    "arm64-cas": Target("arm64", "aarch64-linux-gnu", {"QEMU_CPU": "max,pauth=off"},
                        ["-march=armv8.1-a"]),
    "armhf-thumb": Target("armhf", "arm-linux-gnueabihf", flags=["-mthumb"]),
    "armhf-arm": Target("armhf", "arm-linux-gnueabihf", flags=["-marm"]),
    "riscv64": Target("riscv64", "riscv64-linux-gnu", flags=["-latomic"], suite=NEWEST_SUITE),
    "riscv64-millicode": Target("riscv64", "riscv64-linux-gnu", suite=NEWEST_SUITE,
                                flags=["-msave-restore", "-mno-relax", "-latomic"]),
    "newest-valgrind": Target("amd64", "x86_64-linux-gnu", suite=NEWEST_SUITE),
}
ONE_OF_EACH_BUILD = ["x86", "arm64-llsc", "armhf-thumb", "riscv64", "newest-valgrind"]
X86_UNDER_QEMU = [ROOT / "scripts" / "valgrind-x86-qemu"]
SMALL_CACHES = [{"I1": cache(8, 3, 32), "D1": cache(16, 12, 32)},
                {"I1": cache(2, 12, 128), "D1": cache(64, 3, 128)}]


def build_directory(name):
    target = TARGETS[name]
    return ROOT / "build" / "platforms" / f"{target.architecture}-{target.suite}".rstrip("-")


def kernel_runs_x86(compile_program):
    try:
        run(compile_for("x86", compile_program, "empty.c"))
    except OSError as error:
        if error.errno != errno.ENOEXEC:
            raise
        return False
    return True


@pytest.fixture(scope="module")
def x86_launcher(compile_program):
    if os.environ.get("CACHEGRAMMAR_X86_QEMU") == "1":
        reason = "CACHEGRAMMAR_X86_QEMU=1"
    elif not kernel_runs_x86(compile_program):
        reason = "this kernel runs no 32-bit programs"
    else:
        # Valgrind puts a 32-bit program's stack below its own, which the kernel randomizes.
        return ["setarch", "--addr-no-randomize", "valgrind"]
    warnings.warn(f"{reason}, so the x86 tool runs under qemu-i386. "
                  "Its second core and its System V shared memory cannot be tested there.")
    return X86_UNDER_QEMU


@pytest.fixture(scope="module")
def product_for(prefix, tmp_path_factory, x86_launcher):
    """Builds a target's tool when it is first asked for."""
    built = set()

    def get(name):
        target, directory = TARGETS[name], build_directory(name)
        product = Product(prefix, tmp_path_factory.mktemp(name))
        product.environment.update(target.environment)
        if name == "x86":  # the second architecture of the ordinary build
            run(ROOT / "scripts" / "fetch-valgrind", "i386", directory / "sysroot")
            product.launcher = x86_launcher
            return product
        if directory not in built:
            run("env", f"SUITE={target.suite}", ROOT / "scripts" / "cross-build",
                target.architecture, directory, "--enable-werror", "CFLAGS=-O2")
            built.add(directory)
        product.launcher = [directory / "bin" / "valgrind"]
        return product
    return get


def compile_for(name, compile_program, source, *flags):
    """The target's own valgrind.h comes first: an older one makes no requests on riscv64."""
    target, headers = TARGETS[name], build_directory(name) / "sysroot" / "usr" / "include"
    return compile_program(source, "-static", f"-I{headers}", *flags, *target.flags,
                           compiler=f"{target.triplet}-gcc")


@pytest.mark.parametrize("name", [name for name in TARGETS if name != "riscv64-millicode"])
def test_every_kind_of_access(product_for, compile_program, name):
    product = product_for(name)
    command = [compile_for(name, compile_program, "parity.c")]
    profile = product.profile(*WIDE_SWEEP, *command)
    for caches in [{**REFERENCE, "LL": cache(128, 3, 64)}, *SMALL_CACHES]:
        assert_parity(product, profile, command, caches)


@pytest.mark.parametrize("name", ["x86", "arm64-llsc", "armhf-arm", "riscv64", "newest-valgrind"])
def test_instructions_are_callgrinds(product_for, compile_program, name):
    """Not in Thumb code, where Callgrind and Cachegrind disagree on where a function begins."""
    product = product_for(name)
    command = [compile_for(name, compile_program, "short_circuit.c")]
    assert_instructions_are_callgrinds(product, product.profile(*command), command,
                                       ["both", "main"])


@pytest.mark.parametrize("name", ["x86", "newest-valgrind"])
def test_a_run_long_enough_for_the_second_core(product_for, compile_program, name):
    """qemu-user starts no second core: there the run has to do without one."""
    product = product_for(name)
    command = [compile_for(name, compile_program, "busy.c")]
    assert_parity(product, product.profile("--second-core=yes", *command), command)


@pytest.mark.parametrize("name", ONE_OF_EACH_BUILD)
def test_debians_gzip(product_for, name):
    product, sysroot = product_for(name), build_directory(name) / "sysroot"
    command = [sysroot / "bin" / "gzip", *GZIP_ARGUMENTS]
    if name == "x86":
        libraries = sysroot / "lib" / "i386-linux-gnu"
        command = [libraries / "ld-linux.so.2", "--library-path", libraries, *command]
    elif name == "newest-valgrind":
        command[0] = "gzip"
    packed = product.valgrind("--cachegrammar-out-file=profile", *command, text=False).stdout
    assert_parity(product, product.directory / "profile", command)
    assert run("gzip", "-d", input=packed, text=False).stdout == GZIP_ARGUMENTS[-1].read_bytes()


@pytest.mark.parametrize("name, mnemonic", [
    ("arm64-llsc", "ldaxr"), ("arm64-cas", "casal"),
    ("armhf-thumb", "itt"), ("armhf-thumb", "ldrexd"), ("armhf-arm", "ldreq"),
    ("riscv64", "amoadd.w"), ("riscv64", "lr.d"),
])
def test_the_program_holds_the_special_instructions(compile_program, name, mnemonic):
    program = compile_for(name, compile_program, "parity.c")
    code = "".join(
        run(f"{TARGETS[name].triplet}-objdump", f"--disassemble={function}", program).stdout
        for function in ["atomics", "conditional_accesses"])
    assert f"\t{mnemonic}" in code


@pytest.mark.parametrize("sweep", ["", "--max-ways=5 --sets=1..64", "--max-ways=40 --sets=2..16"])
def test_neon_rows_equal_portable_rows(product_for, compile_program, sweep):
    product = product_for("arm64-llsc")
    program = compile_for("arm64-llsc", compile_program, "parity.c")
    neon, portable = (product.profile(f"--rows={rows}", *sweep.split(), program)
                      for rows in ["neon", "portable"])
    for view in [[], ["--by=function"]]:
        rows = product.report(neon, *view)
        assert rows == product.report(portable, *view) and any(row["writebacks"] for row in rows)


@pytest.mark.parametrize("name", [name for name in TARGETS if name != "arm64-cas"])
def test_call_paths_and_toggles(product_for, compile_program, name):
    product = product_for(name)
    program = compile_for(name, compile_program, "call_kinds.c", "-O2")
    assert_plain_call_paths(product, program)
    assert_plain_call_graph(product, product.profile("--call-graph=yes", program))
    counted = by_function(product, product.profile("--toggle-collect=recurse", program), I1)
    assert "probe" in counted and "recurse" in counted and "main" not in counted
    product.environment["VALGRIND_OPTS"] = "--vex-guest-chase=yes"  # which hides direct calls
    assert_plain_call_paths(product, program)


@pytest.mark.parametrize("name", ONE_OF_EACH_BUILD)
def test_recordings(product_for, compile_program, name):
    product = product_for(name)
    program = compile_for(name, compile_program, "traced.c", "-pthread")
    record(product, "--callers=1", program, "regions", "thread-roams", "fork", "walk")
    [child] = product.directory.glob("rec.*")
    assert_replays(product, "rec", "live")
    assert_replays(product, child, "live" + child.suffix)
    assert child.read_bytes().startswith(b"\x28\xb5")  # zstd's
    for model in "--core=cortex-a72", "--causes":
        assert_model_replays(product, [model], program, "regions", "fork", "walk")


@pytest.mark.parametrize("name", ONE_OF_EACH_BUILD)
def test_variables(product_for, compile_program, name):
    """Each passes the allocator's arguments and results in its own way."""
    product = product_for(name)
    program = compile_for(name, compile_program, "owners.c", "-pthread", "-fno-builtin")
    assert_owners(product, product.profile("--variables=yes", "--alloc-fn=wrapper", program))


@pytest.mark.parametrize("name", ONE_OF_EACH_BUILD)
def test_shared_mappings(product_for, compile_program, name):
    """Each has system calls of its own for them. 32-bit ARM attaches System V segments only at
    multiples of 16 KiB, so the program cannot place them there. Under qemu-i386 it cannot either,
    and Valgrind crashes in shmat with any tool."""
    has_system_v = name != "armhf-thumb" and product_for(name).launcher != X86_UNDER_QEMU
    for way in ["file", "moved", "other-offset", *["system-v"] * has_system_v]:
        assert_aliases(product_for(name), compile_for(name, compile_program, "aliases.c"), way)


@pytest.mark.parametrize("name", ["arm64-llsc", "armhf-thumb", "armhf-arm", "riscv64"])
def test_the_plugin_for_qemu_counts_as_the_tool_does(product_for, compile_program, name):
    """Valgrind gives a Thumb function's first instruction to the function before it."""
    product = product_for(name)
    program = compile_for(name, compile_program, "no_libc.c", "-nostdlib", "-fno-pie",
                          "-Wl,--entry=begin", *["-mno-relax"] * (name == "riscv64"))
    theirs = product.profile(program)
    product.command("run", "--qemu=user", "-q", "-o", "emulated", program)
    for view in [[], *[["--by=function"]] * (name != "armhf-thumb")]:
        rows = product.report("emulated", *view)
        assert rows == product.report(theirs, *view) and any(row["writebacks"] for row in rows)


@pytest.mark.parametrize("name", ["arm64-llsc", "armhf-thumb", "riscv64"])
def test_string_functions_miss_under_qemu_as_under_the_tool(product_for, compile_program, name):
    """Only misses and write-backs: QEMU 7.2 reports a vector as several accesses."""
    def misses(profile):
        return {row["variable"]: (row["read_misses"], row["write_misses"], row["writebacks"])
                for row in product.report(profile, "--stream=D", "--by=variable")
                if row["variable"].endswith(("_to", "_from"))}

    product = product_for(name)
    words = ["--policy=lru", "--D1=4K,64,64", "--variables=yes", "--toggle-collect=use_*",
             compile_for(name, compile_program, "strings.c", "-fno-builtin")]
    theirs = misses(product.profile(*words))
    product.environment.pop("QEMU_CPU", None)
    assert product.command("run", "--qemu=user", "-q", "-o", "emulated", *words).stderr == ""
    assert misses("emulated") == theirs and len(theirs) == 13
    assert theirs["zeroes_to"][1] == 5 * 1 + 2 + 2 + 3 + 4 + 16 + 65 + 250  # the lines of each size


@pytest.fixture(scope="module")
def x86_first(prefix, tmp_path_factory, x86_launcher):
    """The x86 tool as a build's first. It has SSE code, which needs a better aligned stack than
    Valgrind's, and no zstd."""
    product = Product(prefix, tmp_path_factory.mktemp("x86-first"))
    build = product.directory / "build"
    run(ROOT / "scripts" / "build-in", build, "--host=i686-linux-gnu", "--disable-command",
        "--enable-werror", "CFLAGS=-march=x86-64 -O2", "TOOL_ZSTD=no")
    product.environment["VALGRIND_LIB"] = str(build / "libexec" / "cachegrammar")
    product.launcher = x86_launcher
    return product


def test_x86_as_the_first_architecture_and_with_sse(x86_first, compile_program):
    command = [compile_for("x86", compile_program, "parity.c")]
    assert_parity(x86_first, x86_first.profile(*command), command)


def test_a_build_without_zstd_writes_plain_recordings(x86_first, compile_program):
    program = compile_for("x86", compile_program, "traced.c", "-pthread")
    record(x86_first, "--callers=1", program, "regions", "fork", "walk")
    [child] = x86_first.directory.glob("rec.*")
    assert_replays(x86_first, "rec", "live")
    assert_replays(x86_first, child, "live" + child.suffix)
    assert child.read_bytes().startswith(b"cachegrammar")


@pytest.mark.parametrize("name", ["riscv64", "newest-valgrind"])
def test_the_newest_valgrind_is_what_it_is_said_to_be(product_for, compile_program, name):
    banner = product_for(name).valgrind(compile_for(name, compile_program, "empty.c")).stderr
    version = re.search(r"Using Valgrind-(\d+)\.(\d+)", banner).groups()
    assert tuple(map(int, version)) >= (3, 27)
    assert "GNU GPL 3 or later" in banner


def test_rdtscp_works_on_a_processor_without_it(product, compile_program):
    program = compile_program("time_stamps.c", "-static")
    processor = ["qemu-x86_64", "-cpu", "max,rdtscp=off"]
    assert run(*processor, program).stdout == "not offered\n"
    assert product.valgrind("-q", program).stdout == "in order\n"
    tool = f"{product.environment['VALGRIND_LIB']}/cachegrammar-amd64-linux"
    product.environment["VALGRIND_LAUNCHER"] = tool
    product.launcher = [*processor, tool, "--vgdb=no"]
    assert product.valgrind("-q", program).stdout == "in order\n"


def test_a_go_program(product, product_for, tmp_path):
    words, program = 100000, tmp_path / "sum"
    product.run("go", "build", "-o", program, PROGRAMS / "sum.go",
                env={"GOCACHE": str(tmp_path / "cache")})
    for each in product, product_for("newest-valgrind"):
        assert each.valgrind("-q", "--cachegrammar-out-file=go", program).stderr == "7\n"
        assert by_function(each, each.directory / "go")["main.sum"]["reads"] == words + 1
