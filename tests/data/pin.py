"""Usage: python3 pin.py PREFIX

Writes release-VERSION beside this file: files that the release in PREFIX makes, on amd64, and what
it says of them. No test runs this, and a folder is never written again. The commands that fail
are printed: check that each is meant to.

To pin the next release, put cases for what is new in place of these, run this, and add the folder
to EXTRA_DIST. test_release.py finds it by itself.
"""

import json
import lzma
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORK = Path("/tmp/pin")  # profiles and recordings hold this name
SWEEP = ("--line-sizes=32,64 --sets=4..128 --max-ways=3 --ll-sets=32..64 "
         "--I1=256,2,32 --D1=2K,2,64 --LL=8K,2,64")
CHIP = "--core=cortex-m7 --I1=256,2,32 --D1=2K,4,32"


def make_inputs(prefix: Path, inputs: Path) -> None:
    def shell(command: str) -> None:
        subprocess.run(command, shell=True, check=True, cwd=WORK,
                       env={"PATH": f"{prefix}/bin:{os.environ['PATH']}", "PREFIX": str(prefix)})

    shutil.copy(HERE / "scenes.c", WORK)
    for name, stride in ("scenes", 1), ("strided", 33):
        shell(f"gcc -g -O1 -D_GNU_SOURCE -DSTRIDE={stride} -I\"$PREFIX/include\" -static "
              f"-nostartfiles -Wl,-e,play -fno-stack-protector -fdebug-prefix-map={WORK}=/src "
              f"scenes.c -o {name}")
        shell(f"cachegrammar run -q --call-graph=yes --inlined-functions=yes --variables=yes "
              f"--causes {SWEEP} --record={name}.rec --record-forks=no -o {name}.profile ./{name}")
    shell("cachegrammar merge scenes.profile strided.profile -o merged.profile")
    shell(f"cachegrammar simulate scenes.rec -q {CHIP} --sizes=1K..4K --ways=1,4 --seeds=3 "
          "-o sizes.profile")
    shell(f"cachegrammar simulate scenes.rec -q {CHIP} --L2=4K,2,32 --LL=16K,4,32 "
          "--prefetch=D1:tagged -o levels.profile")
    inputs.mkdir(parents=True)
    for path in [*WORK.glob("*.profile"), *WORK.glob("*.rec")]:
        shutil.copy(path, inputs)


def both(*commands: str) -> list[str]:
    return [f"{command} --format={form}" for command in commands for form in ["csv", "json"]]


def cases() -> dict[str, list[str]]:
    """Each case is commands that run in order, in one directory."""
    views = ["--inclusive", "--inclusive --by=line", "--by=path", "--by=variable", "--by=eviction",
             "--charge-to=scenes.c --by=line"]
    return {
        "report": both(*(f"report scenes.profile {view}" for view in views),
                       "report merged.profile --by=program", "report sizes.profile",
                       "report merged.profile --program=strided", "report levels.profile"),
        "diff": both(*(f"diff scenes.profile strided.profile {view}"
                       for view in ["", "--inclusive", "--by=variable", "--by=program"])),
        "fit": both("fit sizes.profile --max-size=2K",
                    "fit scenes.profile --max-misses=50% --power-of-two"),
        "export": ["export scenes.profile --to=callgrind --D1=4K,2,64 -o -"],
        "analyze": [f"analyze scenes.rec {SWEEP} --skip=100 --warmup=100 --count=5000 -o out",
                    *both("report out", "report out --inclusive")],
        "simulate": both(*(f"simulate scenes.rec {CHIP} {options}" for options in [
            "--sizes=512..4K --ways=1,2,8 --policy=plru", "--policy=opt", "--prefetch=stride",
            "--sub-block=8", "--LL=8K,4,32 --inclusion=exclusive", "--layouts=3"])),
        "place": both(f"place scenes.rec {CHIP} --dtcm=8K --itcm=512"),
        "refusals": ["report version-1.profile --inclusive",
                     "report version-1.profile --by=variable",
                     "report scenes.profile --charge-to=none.c", "simulate scenes.rec --seeds=0"],
    }


def outcome(prefix: Path, command: str) -> dict[str, object]:
    result = subprocess.run([str(prefix / "bin" / "cachegrammar"), *command.split()], cwd=WORK,
                            env={"LC_ALL": "C"}, capture_output=True)
    if result.returncode:
        print(f"status {result.returncode}: {command}\n  {result.stderr.decode().splitlines()[0]}")
    return {"command": " ".join(command.split()), "status": result.returncode,
            "output": result.stdout.decode().split("\n")}


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    prefix = Path(sys.argv[1]).resolve()
    WORK.mkdir()
    try:
        version = subprocess.check_output([prefix / "bin" / "cachegrammar", "--version"], text=True)
        folder = HERE / f"release-{version.split()[1]}"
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
