"""Usage: python3 pin.py PREFIX COMMIT

Writes release-VERSION-COMMIT beside this file: files that the release in PREFIX makes, on amd64,
and what it says of them. No test runs this, and a folder is never written again. The commands that
fail are printed: check that each is meant to.

To pin the next release, put cases for what is new in place of these, run this, and add the folder
to EXTRA_DIST. test_release.py finds it by itself.
"""

import json
import lzma
import os
import random
import shutil
import struct
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORK = Path("/tmp/pin")  # profiles and recordings hold this name
SWEEP = ("--line-sizes=32,64 --sets=4..128 --max-ways=3 --ll-sets=32..64 "
         "--I1=256,2,32 --D1=2K,2,64 --LL=8K,2,64")
CHIP = "--core=cortex-m7 --I1=256,2,32 --D1=2K,4,32"
# How each producer writes an instruction that loads, and one that stores.
TRACES = {
    "course": ("r {at:x}", "w {at:x}"),
    "lackey": ("I  {pc:x},2\n L {at:x},4", "I  {pc:x},2\n S {at:x},8"),
    "pin": ("{pc:#x}: R {at:#x}", "{pc:#x}: W {at:#x}"),
    "execlog": ('0, {pc:#x}, 0x6813, "ldr r3, [r2]", load, {at:#x}, RAM',
                '1, {pc:#x}, 0x6013, "str r3, [r2]", store, {at:#x}, RAM'),
    "spike": ("core   0: 3 {pc:#010x} (0x0182a283) x5  0x00000001 mem {at:#010x}",
              "core   0: 3 {pc:#010x} (0xc022) mem {at:#010x} 0x00000001"),
    "renode": ("{pc:#x}: 0x480A\nMemoryRead with address {at:#x}",
               "{pc:#x}: 0x6018\nMemoryWrite with address {at:#x}"),
    "drcachesim": ("1 1: 7 ifetch 2 byte(s) @ {pc:#x}\n2 1: 7 read 8 byte(s) @ {at:#x} by PC 0x1",
                   "1 1: 8 ifetch 2 byte(s) @ {pc:#x}\n2 1: 8 write 2 byte(s) @ {at:#x} by PC 0x1"),
    "commas": ('12,read,{at:#x},4,{pc:#x}', '13,"write","{at:x}",2,{pc:x}'),
    "semicolons": ("12; R; {at}; 4", "13; W; {at}; 0x10"),
}
COLUMNS = {"commas": "--columns=-,op,address,size,pc",
           "semicolons": "--columns=-,op,decimal-address,size"}


def write_traces() -> None:
    draw = random.Random(1)
    steps = [(0x100 + 2 * draw.randrange(200), 0x20000000 + 4 * draw.randrange(900),
              draw.randrange(2)) for _ in range(150)]
    for name, forms in TRACES.items():
        (WORK / f"{name}.trace").write_text(
            "".join(forms[stores].format(pc=pc, at=at) + "\n" for pc, at, stores in steps))
    (WORK / "champsim.trace").write_bytes(lzma.compress(b"".join(
        struct.pack("<Q2B6x6Q", pc, 1, 0, at * stores, 0, at * (1 - stores), 0, 0, 0)
        for pc, at, stores in steps)))


def make_inputs(prefix: Path, inputs: Path) -> None:
    def shell(command: str) -> None:
        subprocess.run(command, shell=True, check=True, cwd=WORK,
                       env={"PATH": f"{prefix}/bin:{os.environ['PATH']}", "PREFIX": str(prefix)})

    write_traces()
    shutil.copytree(HERE.parent / "programs" / "firmware", WORK, dirs_exist_ok=True)
    (WORK / "fast.ld").touch()
    shell("arm-linux-gnueabihf-gcc -g -O1 -nostdlib -ffreestanding -static -fno-pie -Wl,-n "
          "-mcpu=cortex-m7 -mthumb -mfloat-abi=soft -ffunction-sections -fdata-sections "
          f"-DSCENE=interrupts -fdebug-prefix-map={WORK}=/src -T firmware.ld cortex_m.S scenes.c "
          "-Wl,--gc-sections,--defsym=CODE_AT=0,--defsym=DATA_AT=0x20000000 -o firmware.elf")
    run = ("cachegrammar run -q --qemu=mps2-an500 --max-instructions=30000 --qemu-arg=-icount "
           "--qemu-arg=shift=0,sleep=off")
    shell(f"{run} {SWEEP} --call-graph=yes --variables=yes --record=firmware.rec "
          "-o firmware.profile firmware.elf")
    shell(f"{run} {CHIP} --toggle-collect=work --callers=2 --record=region.rec "
          "-o region.profile firmware.elf")
    shell(f"{run} {CHIP} --variables=yes --bypass=name:leaf,name:sink -o bypass.profile "
          "firmware.elf")
    inputs.mkdir(parents=True)
    for ending in "profile", "rec", "trace", "elf":
        for path in WORK.glob(f"*.{ending}"):
            shutil.copyfile(path, inputs / path.name)


def both(*commands: str) -> list[str]:
    return [f"{command} --format={form}" for command in commands for form in ["csv", "json"]]


def cases() -> dict[str, list[str]]:
    """Each case is commands that run in order, in one directory."""
    traces = {name: f"{name}.trace {COLUMNS.get(name, '')}" for name in [*TRACES, "champsim"]}
    return {
        "report": both(*(f"report {name}.profile {view}"
                         for name in ["firmware", "region", "bypass"]
                         for view in ["", "--by=function", "--by=line"]),
                       "report firmware.profile --inclusive", "report region.profile --by=path",
                       "report firmware.profile --by=variable"),
        "replay": [*both(f"simulate firmware.rec {CHIP}", f"simulate region.rec {CHIP}",
                         f"simulate firmware.rec {CHIP} --layout=firmware.elf",
                         f"place firmware.rec {CHIP} --I1=32,1,32 --itcm=64"),
                   f"analyze firmware.rec {SWEEP} -o out", *both("report out --inclusive")],
        "traces": [command for trace in traces.values() for command in [
            f"convert {trace} --to=xdin -o -", *both(f"simulate {trace} {CHIP}")]],
        "names": [command for name in ["execlog", "commas"] for command in [
            f"simulate {traces[name]} {CHIP} -q --elf=firmware.elf -o out",
            "report out --by=thread --format=csv"]],
        "miss-list": [f"simulate lackey.trace {CHIP} -q --list-misses=/dev/stdout"],
        "gate": [f"diff {pair} --format=csv" for pair in [
            "region.profile region.profile --threshold=0",
            "firmware.profile firmware.profile --inclusive --function=work --threshold=2%"]],
    }


def outcome(prefix: Path, command: str) -> dict[str, object]:
    result = subprocess.run([str(prefix / "bin" / "cachegrammar"), *command.split()], cwd=WORK,
                            env={"LC_ALL": "C"}, capture_output=True)
    if result.returncode:
        print(f"status {result.returncode}: {command}\n  {result.stderr.decode().splitlines()[0]}")
    return {"command": " ".join(command.split()), "status": result.returncode,
            "output": result.stdout.decode().split("\n")}


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    prefix = Path(sys.argv[1]).resolve()
    WORK.mkdir()
    try:
        version = subprocess.check_output([prefix / "bin" / "cachegrammar", "--version"], text=True)
        folder = HERE / f"release-{version.split()[1]}-{sys.argv[2]}"
        if folder.exists():
            sys.exit(f"{folder} is pinned already")
        make_inputs(prefix, folder / "inputs")
        for sample in [*HERE.glob("*.profile"), *HERE.glob("*.rec")]:
            shutil.copy(sample, WORK)
        expected = {}
        for name, commands in cases().items():
            (WORK / "out").unlink(missing_ok=True)
            expected[name] = [outcome(prefix, command) for command in commands]
        (folder / "expected.json.xz").write_bytes(
            lzma.compress(json.dumps(expected, indent=0).encode(), preset=7 | lzma.PRESET_EXTREME))
    finally:
        shutil.rmtree(WORK)


if __name__ == "__main__":
    main()
