"""The names in firmware whose symbols and linker scripts are as untidy as real ones."""

import shutil

import pytest

from firmware import BOARDS, SOURCES
from support import run
from variable_support import by_variable, line_of

pytestmark = pytest.mark.platforms

M7 = BOARDS["cortex-m"]
CACHES = ["--policy=lru", "--I1=4K,2,32", "--D1=4K,4,32"]
SCRIPT = """
ENTRY(reset)
SECTIONS {{
    .text 0 : {{ KEEP(*(.start)) *(.text*) }}
    .table : {{ *(.table) }}
    OVERLAY 0x20010000 : AT(0x1000) {{ first {{ *(.first) }} second {{ *(.second) }} }}
    .bss 0x20000000 : {{ KEEP(*(.bss*)) }}
    {}
    /DISCARD/ : {{ *(.note* .ARM.exidx*) }}
}}"""
TOP = "top = 0x20008000;"


def link(product, scene, marks=TOP, top="top", *flags, script=SCRIPT):
    (product.directory / "script.ld").write_text(script.format(marks))
    run(f"{M7.triplet}-gcc", "-g", "-O1", "-nostdlib", "-ffreestanding", "-static", "-fno-pie",
        "-ffunction-sections", "-Wl,--gc-sections,--build-id=none", *M7.flags, f"-DSCENE={scene}",
        f"-DTOP={top}", "-T", "script.ld", SOURCES / "names.c", *flags, "-o", "image",
        cwd=product.directory)


def emulate(product, *options):
    """Writes the profile `p`, and returns the messages."""
    return product.command("run", f"--qemu={M7.machine}", *CACHES, *options, "-o", "p",
                           "image").stderr


def column(product, name, *words, by="function"):
    return {row[by]: row[name] for row in product.report("p", f"--by={by}", *words) if row[name]}


def linker(product, name):
    """The flags that choose it."""
    if name == "lld":
        (product.directory / "ld.lld").symlink_to(shutil.which("ld.lld"))
    return [f"-B{product.directory}", f"-fuse-ld={name}"]


def test_labels_and_symbols_without_a_size(product):
    link(product, "labelled", TOP, "top", SOURCES / "labels.S")
    emulate(product, "--variables=yes")
    reads = column(product, "reads", "--stream=D", "--file=labels.S")
    assert reads == {"labelled": 6, "typed": 10, "untyped": 20, "local": 35, "last": 2}
    rows = by_variable(product, "p", "--stream=D")
    assert {name: (rows[name]["reads"], rows[name]["bytes"])
            for name in ("sine", "cosine", "squares", "sizeless")} == {
        "sine": (10, 128), "cosine": (20, 256), "squares": (30, 192), "sizeless": (5, 32)}
    assert not {"_reserved", "last"} & rows.keys()
    for name, words in ("typed", 10), ("at_the_entry", 10), ("local", 35):
        emulate(product, f"--toggle-collect={name}")
        assert sum(column(product, "reads", "--stream=D").values()) == words


@pytest.mark.parametrize("name", ["bfd", "lld"])
def test_discarded_functions_have_no_lines(product, name):
    link(product, "count_up", TOP, "top", *linker(product, name))
    emulate(product)
    loop = line_of("firmware/names.c", "/* count_up */")
    fetches = column(product, "reads", "--stream=I", "--function=count_up", by="line")
    assert fetches.keys() <= set(range(loop - 1, loop + 3)) and sum(fetches.values()) > 5 * 500


@pytest.mark.parametrize("name", ["bfd", "lld"])
def test_code_at_0_keeps_its_own_lines(product, name):
    """As in a Cortex-M7's ITCM. The witness is an image from which nothing was discarded."""
    script = """ENTRY(reset) SECTIONS {{ .itcm 0 : {{ *(.text.count_up) }}
        .text 0x8000000 : {{ *(.start .text* .first .second) }} .bss 0x20000000 : {{ *(.bss*) }}
        /DISCARD/ : {{ *(.note* .ARM.exidx*) }} {} }}"""
    flags = linker(product, name)
    link(product, "count_up", TOP, "top", *flags, "-Wl,--no-gc-sections,--noinhibit-exec",
         "-Wl,--unresolved-symbols=ignore-all", script=script)
    (size,) = (int(line.split()[1], 16) for line in product.run("nm", "-S", "image")
               .stdout.splitlines() if line.endswith(" count_up"))
    addresses = [f"{address:x}" for address in range(0, size, 2)]
    expected = [int(line.split(":")[1].split()[0]) for line in product.run(
        f"{M7.triplet}-addr2line", "-e", "image", *addresses).stdout.splitlines()]
    link(product, "count_up", TOP, "top", *flags, script=script)
    product.command("analyze", "-", "--elf=image", "-o", "p",
                    input="".join(f"i {address} 2\n" for address in addresses))
    assert column(product, "reads", "--stream=I", "--cache=32K,8,64", by="line") == {
        line: expected.count(line) for line in expected}


def test_overlays_are_told_apart_by_their_code(product):
    link(product, "overlays")
    assert "has overlays" in emulate(product)
    writes = column(product, "writes", "--stream=D")
    assert (writes["encode"], writes["decode"]) == (200, 1800)
    for name, count in ("encode", 200), ("decode", 1800):
        emulate(product, f"--toggle-collect={name}")
        assert column(product, "writes", "--stream=D") == {name: count}


CUBE = """_estack = 0x20004000; _Min_Heap_Size = 0x2000; _Min_Stack_Size = 0xe00;
    ._user_heap_stack : { end = .; . += _Min_Heap_Size + _Min_Stack_Size; }"""
PICO = """.heap : { __end__ = .; end = .; . += 0x800; __HeapLimit = .; } __StackLimit = 0x20040000;
    .stack_dummy 0x20041000 : { . += 0x800; } __StackTop = 0x20042000;"""


@pytest.mark.parametrize("marks, top, heap_bytes", [
    pytest.param("end = .; _stack = 0x20009000;", "_stack", 0x4000, id="libopencm3"),
    pytest.param(CUBE, "_estack", 0x2000, id="STM32Cube"),
    pytest.param(PICO, "__StackTop", 0x3f000, id="pico-sdk")])
def test_the_stack_and_the_heap_of_usual_scripts(product, marks, top, heap_bytes):
    link(product, "use_heap", marks, top)
    emulate(product, "--variables=yes")
    rows = by_variable(product, "p", "--stream=D", "--function=fill")
    assert {name: row["writes"] for name, row in rows.items()} == {"heap": 5000, "stack": 3000}
    assert rows["heap"]["bytes"] == heap_bytes


def test_zephyrs_heap_reaches_the_end_of_its_memory(product):
    link(product, "use_heap", "_end = .; end = .; __kernel_ram_end = 0x20003000;" + TOP)
    emulate(product, "--variables=yes")
    heap = by_variable(product, "p", "--stream=D")["heap"]
    assert (heap["writes"], heap["bytes"]) == (5000, 0x2000)


def test_without_an_allocator_the_stack_has_all_the_room(product):
    link(product, "use_stack", "end = .; _stack = 0x20001c00;", "_stack")
    emulate(product, "--variables=yes")
    assert column(product, "writes", "--stream=D", "--function=fill", by="variable") == {
        "stack": 3000}


def test_literal_pools_are_one_row_and_move_with_their_functions(product):
    link(product, "pools", "_stack = 0x20008000;", "_stack")
    for options, reads in ([], 3), (["--bypass=name:first_pool"], 1):
        emulate(product, "--variables=yes", *options)
        assert column(product, "reads", "--stream=D", by="variable").keys() == {
            "stack", "(literal pools)"}
        assert column(product, "reads", "--stream=D", by="variable")["(literal pools)"] == reads
        assert {row["variable"] for row in product.report("p", "--by=eviction")} == {
            "stack", "(literal pools)"}
