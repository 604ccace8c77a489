"""What `place` chooses lies in fast memory after a link by GNU ld or lld, and the image runs."""

import re
import shutil
from pathlib import Path

import pytest

from support import PROGRAMS, run

pytestmark = pytest.mark.platforms

SOURCES = PROGRAMS / "placed"
CPU = ["-mcpu=cortex-m7", "-mthumb"]
CACHES = ["--I1=64,1,32", "--D1=256,1,32"]
TCM = ["--dtcm=8K", "--itcm=24K"]
SRAM = ["--sram=48K"]
STARTS = {"own": ["-DOWN_START", "-nostartfiles"], "newlib": ["--specs=nosys.specs"],
          "picolibc": ["--specs=picolibc.specs", "--crt0=hosted"],
          "inlined": ["-DOWN_START", "-nostartfiles", "-flto", "-g", "-ffunction-sections",
                      "-fdata-sections"]}
# lld needs no groups, and refuses the nested ones of picolibc's specs.
LINKERS = {"bfd": 'arm-none-eabi-ld "$@"', "lld": 'ld.lld ${@/#--*-group/}'}
FAST = range(0x20000000, 0x20100000)


class Firmware:
    """Is built with an empty fragment, and recorded."""

    def __init__(self, product, scene, start="own", linker="bfd", objects=None, counting=()):
        self.product, self.start = product, start
        objects = objects or {"util.o": ("util.c",), "netutil.o": ("netutil.c",)}
        for (name, (source, *flags)), count in zip(objects.items(), ["util", "netutil"]):
            shutil.copyfile(SOURCES / "util.c", product.directory / source)
            self.compile(source, name, f"-DCOUNT=count_in_{count}", *flags)
        self.objects = [*objects]
        for source in "start.c", "scenes.c", "filter.cpp":
            self.objects.append(f"{Path(source).stem}.o")
            self.compile(SOURCES / source, self.objects[-1], f"-DSCENE={scene}")
        self.link("", linker, "plain.elf")
        self.run("plain.elf", "--variables=yes", "--record=rec", *counting)

    def gcc(self, *words, **options):
        return self.product.run("arm-none-eabi-gcc", *CPU, *STARTS[self.start], *words, **options)

    def compile(self, source, name, *flags):
        (self.product.directory / name).parent.mkdir(exist_ok=True)
        self.gcc("-c", "-g", "-O2", "-Wall", "-Wextra", "-Werror", "-ffunction-sections",
                 "-fdata-sections", "-fno-exceptions", f"-I{SOURCES}", *flags, source, "-o", name)

    def link(self, fragment, linker, image, **options):
        """GCC for bare metal looks for a linker only under the name ld."""
        (self.product.directory / "fast.ld").write_text(fragment)
        folder = self.product.directory / linker
        if not folder.exists():
            folder.mkdir()
            (folder / "ld").write_text(f"#!/bin/bash\nexec {LINKERS[linker]}\n")
            (folder / "ld").chmod(0o755)
        return self.gcc(f"-B{folder}", "-Wl,--gc-sections", "-T", SOURCES / "chip.ld",
                        *self.objects, "-o", image, **options)

    def run(self, image, *options):
        self.product.command("run", "--qemu=mps2-an500", "--max-instructions=50000000", "-q", "-o",
                             "profile", "--policy=lru", *CACHES, *options, image, timeout=60)
        assert self.product.json("report", "profile")["properties"]["ending"] == "exit status 0"

    def place(self, *memories):
        return self.product.command("place", "rec", *CACHES, *memories, "--format=ld")

    def symbols(self):
        """Addresses by name; a name may have several."""
        found = {}
        for line in run("arm-none-eabi-nm", "-C", self.product.directory / "placed.elf"
                        ).stdout.splitlines():
            if line[0] != " ":
                found.setdefault(line[11:], []).append(int(line[:8], 16))
        return found

    def check(self, *memories):
        """Returns the rows that were chosen, by name."""
        rows = {row["name"]: row for row in self.product.csv("place", "rec", *CACHES, *memories)}
        fragment = self.place(*memories).stdout
        for linker in ["lld"] * ("-flto" not in STARTS[self.start]) + ["bfd"]:  # for GCC's plugin
            self.link(fragment, linker, "placed.elf")
            self.run("placed.elf")
            symbols = self.symbols()
            symbols["stack"] = [symbols["__stack_top"][0] - 1]
            assert [name for name in rows if not any(at in FAST for at in symbols[name])] == []
        return rows


@pytest.mark.parametrize("scene, memories, expected", [
    ("zeroed", ["--dtcm=8K"], {"histogram"}),  # which it fills to the last byte
    ("zeroed", ["--sram=8260"], {"histogram"}), ("mixed", ["--dtcm=4700"], {"levels", "counts"}),
    ("mixed", TCM, {"counts", "levels", "weights", "stack"}),
    ("mixed", SRAM, {"counts", "levels", "weights", "stack"}), ("mixed", TCM[1:], set())])
def test_each_kind_of_data_keeps_its_values(product, scene, memories, expected):
    firmware = Firmware(product, scene)
    chosen = firmware.check(*memories)
    assert expected <= set(chosen) and "ring" not in chosen and chosen

    # Erased flash reads as ones, and under QEMU as zeros.
    product.run("arm-none-eabi-objcopy", "-Obinary", "--gap-fill=0xff", "placed.elf", "flash")
    symbols, flash = firmware.symbols(), (product.directory / "flash").read_bytes()
    for name in expected & {"histogram", "counts"}:
        memory = memories[0][2:6]
        first = symbols[f"__{memory}_load"][0] + symbols[name][0] - symbols[f"__{memory}_start"][0]
        assert flash[first:first + chosen[name]["bytes"]] == bytes(chosen[name]["bytes"])


@pytest.mark.parametrize("start", STARTS)
def test_what_start_up_uses_stays(product, start):
    firmware = Firmware(product, "shared", start)
    chosen = firmware.check(*TCM)
    assert any(name.startswith("to.") for name in chosen)
    assert not {"_start", "memcpy", "memset", "copy_block", "set_clock", "dividers",
                "clock_rate"} & set(chosen)
    assert re.search(r"(memcpy|dividers) has [\d,]+ misses, but stays: it may be used before",
                     firmware.place(*TCM).stderr)


@pytest.mark.parametrize("start, linker, expected", [
    ("newlib", "bfd", {"_svfprintf_r", "strlen", "__aeabi_dmul", "__adddf3"}),
    ("newlib", "lld", {"_svfprintf_r"}), ("picolibc", "bfd", {"vfprintf", "__adddf3"})])
def test_constructors_and_libraries_move(product, start, linker, expected):
    chosen = Firmware(product, "library", start, linker).check(*TCM)
    assert expected | {"Filter::Filter(int)", "Filter::~Filter()", "__udivmoddi4"} <= set(chosen)


@pytest.mark.parametrize("objects", [
    {"util.o": ("util.c",), "netutil.o": ("netutil.c",)},
    {"util.dir/util.c.obj": ("util.c",), "util.dir/net_util.c.obj": ("net_util.c",)},
    {"app-util.o": ("util.c",), "app-net.o": ("net.c",)},
    {"util.o": ("util.c", "-DLINKAGE="), "util.dir/netutil.o": ("netutil.c",)},
    {"util.o": ("util.c",), "netutil.o": ("netutil.c", "-DLINKAGE=")}])
def test_a_namesake_stays(product, objects):
    firmware = Firmware(product, "namesakes", objects=objects)
    assert "tally" in firmware.check("--dtcm=5K")
    assert sorted(at in FAST for at in firmware.symbols()["tally"]) == [False, True]
    firmware.run("placed.elf", "--bypass=0x20000000+8K")
    [row] = product.report("profile", "--stream=D", "--function=count_in_util")
    assert row["reads"] < 1024


def test_namesakes_from_files_of_one_name_are_not_chosen(product):
    firmware = Firmware(product, "namesakes", objects={"a/util.o": ("util.c",),
                                                       "b/util.o": ("util.c",)})
    assert "tally" not in firmware.check("--dtcm=5K")
    assert "no section that a linker script could name" in firmware.place("--dtcm=5K").stderr


def test_a_toggled_function_has_its_call(product):
    Firmware(product, "deep", counting=["--toggle-collect=region", "--call-graph=yes"])
    [row] = product.report("profile", "--inclusive", "--stream=I", "--function=region")
    assert row["calls"] == 1


def test_the_stack_has_room_for_what_was_not_counted(product):
    chosen = Firmware(product, "deep", counting=["--toggle-collect=region"]).check("--dtcm=8K")
    assert "counts" in chosen and chosen["stack"]["bytes"] >= 4 * 600


@pytest.mark.parametrize("linker", ["bfd", "lld"])
def test_the_link_fails_if_something_is_left_behind(product, linker):
    firmware = Firmware(product, "constant")
    fragment = firmware.place(*TCM).stdout
    firmware.compile(SOURCES / "scenes.c", "scenes.o", "-DSCENE=constant", "-fno-data-sections")
    assert "weights was not moved to .dtcm" in firmware.link(fragment, linker, "placed.elf",
                                                             status=1).stderr


def test_the_image_may_have_been_linked_again_or_be_gone(product):
    firmware = Firmware(product, "shared")
    fragment = firmware.place(*TCM).stdout
    firmware.link(fragment, "bfd", "plain.elf")
    assert firmware.place(*TCM).stdout == fragment
    (product.directory / "plain.elf").unlink()
    result = firmware.place(*TCM)
    assert "cannot read" in result.stderr and "set_clock" not in result.stdout


def test_a_choice_from_a_host_build_finds_the_targets_sections(product):
    """Without the image, a constructor's other name is a guess, and a library is the host's."""
    firmware = Firmware(product, "library", "newlib")
    product.run("gcc", "-O2", "-fno-exceptions", "-DSCENE=library", SOURCES / "scenes.c",
                SOURCES / "filter.cpp", "-ffunction-sections", "-Wl,--gc-sections", "-o", "host")
    product.profile("--variables=yes", "--record=rec", "--toggle-collect=library", "./host")
    assert {"Filter::Filter(int)", "Filter::~Filter()"} <= set(firmware.check("--itcm=24K"))
    assert "is in a shared library of the host" in firmware.place("--itcm=24K").stderr


@pytest.mark.parametrize("start", ["inlined", "newlib"])
def test_compressed_debug_sections_change_no_choice(product, start):
    firmware = Firmware(product, "mixed", start)
    plain = firmware.place(*TCM)
    product.run("arm-none-eabi-objcopy", "--compress-debug-sections=zstd", "plain.elf")
    product.environment["MALLOC_PERTURB_"] = "165"  # so that nothing is read from freed memory
    packed = firmware.place(*TCM)
    assert (packed.stdout, packed.stderr) == (plain.stdout, plain.stderr)
