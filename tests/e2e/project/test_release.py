"""Files that earlier releases wrote still give the statuses and output that they gave then.

Each tests/data/release-* has the files and what that release made of them, as pin.py wrote
it. A later release may add JSON members and trailing CSV columns, and give its own version.
It may correct a preset, add presets, and reword their sources.
Messages, and tables for people to read, are not pinned."""

import csv
import json
import lzma
import re
import shutil
from itertools import zip_longest

import pytest

from support import ROOT, parse_csv

DATA = ROOT / "tests" / "data"
CASES = {(folder.name, name): steps
         for folder in sorted(DATA.glob("release-*"))
         for name, steps in json.loads(
             lzma.decompress((folder / "expected.json.xz").read_bytes())).items()}
PRESET_LISTS = {release: CASES.pop((release, name))
                for release, name in list(CASES) if name == "list-cores"}
# What takes a preset back to the release's, as NEWS says.
CORRECTED = {("release-0.2.0", f"--core={core}"): option for core, option in {
    "cortex-a53": "--inclusion=none", "cortex-a55": "--inclusion=none",
    "cortex-a72": "--inclusion=none", "esp32-s3": "--D1=32K,8,32"}.items()}
# That release left the 68,401 bypassed fetches out of the instructions, and had no rows for the
# lines that ran only past the caches. Those rows count nothing.
BYPASSING = "release-0.2.0", "simulate-bypass-ranges"
IDLE_ROW = re.compile(r'^\w+(,\d+){4},0,0,|"reads": 0, "writes": 0,')
for step in CASES[BYPASSING]:
    step["output"] = [line.replace('"instructions": 13494', f'"instructions": {13494 + 68401}')
                      for line in step["output"]]
# That release listed these functions as statics, for the literals that lie within them.
POOLS = {"reset", "work", "rest", "interrupts", "on_tick"}
REPORTS = CASES["release-0.3.0-0093fde", "report"]
WITH_POOLS = [step for step in REPORTS if "firmware.profile --by=variable" in step["command"]]
REPORTS[:] = [step for step in REPORTS if step not in WITH_POOLS]


def pinned_columns(actual, expected):
    """The lines without their added columns, which every row must have alike."""
    assert len({len(row) for row in csv.reader(actual) if row}) <= 1, "rows differ in length"
    return [old if old and new.startswith(old + ",") else new
            for new, old in zip(actual, expected)] + actual[len(expected):]


def pinned_members(actual, expected, versions, path=()):
    """The value without its added members. `versions` is the product's, then the release's."""
    if isinstance(actual, dict) and isinstance(expected, dict):
        return {key: pinned_members(value, expected[key], versions, (*path, key))
                for key, value in actual.items() if key in expected}
    if isinstance(actual, list) and isinstance(expected, list):
        return [pinned_members(new, old, versions, path)
                for new, old in zip(actual, expected)] + actual[len(expected):]
    if path[-2:] == ("properties", "version") and (actual, expected) == versions:
        return expected
    return actual


def assert_same_output(command, actual, expected, versions):
    """Both outputs are lists of lines."""
    if expected != [""] and "--format=csv" in command:
        actual = pinned_columns(actual, expected)
    elif expected != [""] and "--format=json" in command:
        new, old = (json.loads("\n".join(lines)) for lines in [actual, expected])
        actual, expected = (json.dumps(value, indent=0).replace(",\n", ", ").split("\n")
                            for value in [pinned_members(new, old, versions), old])
    elif command.startswith("export"):
        actual = [line.replace(f"cachegrammar {versions[0]}", f"cachegrammar {versions[1]}")
                  if line.startswith("creator: ") else line for line in actual]
    for number, (new, old) in enumerate(zip_longest(actual, expected), 1):
        assert new == old, f"cachegrammar {command}: line {number}"


@pytest.fixture(scope="module")
def version(module_product):
    return module_product.command("--version").stdout.split()[1]


@pytest.mark.parametrize("release, case", CASES)
def test_results_are_the_releases(product, version, release, case):
    for path in [*DATA.glob("*.profile"), *DATA.glob("*.rec"), *DATA.glob(f"{release}/inputs/*")]:
        shutil.copyfile(path, product.directory / path.name)
    for step in CASES[release, case]:
        words = step["command"].split()
        words += [CORRECTED[release, word] for word in words if (release, word) in CORRECTED]
        result = product.command(*words, status=step["status"], text=False)
        lines = result.stdout.decode().split("\n")
        if (release, case) == BYPASSING:
            lines = [line for line in lines if line in step["output"] or not IDLE_ROW.search(line)]
        assert_same_output(step["command"], lines, step["output"], (version, release.split("-")[1]))


@pytest.mark.parametrize("step", WITH_POOLS, ids=lambda step: step["command"])
def test_the_rows_of_functions_are_summed_as_literal_pools(product, step):
    def rows(text):
        return parse_csv(text) if "=csv" in step["command"] else json.loads(text)["rows"]

    expected = {}
    for row in rows("\n".join(step["output"])):
        if row["variable"] in POOLS:
            row |= {"variable": "(literal pools)", "kind": "other", "bytes": 0}
        total = expected.setdefault((row["stream"], row["variable"]), row)
        for name in ("reads", "writes", "read_misses", "write_misses", "writebacks",
                     "fetched_bytes", "used_bytes") * (total is not row):
            total[name] += row[name]
    actual = rows(product.command(*step["command"].split(),
                                  cwd=DATA / "release-0.3.0-0093fde" / "inputs").stdout)
    assert len(actual) == len(expected)
    for row in actual:
        assert row.items() >= expected[row["stream"], row["variable"]].items()


@pytest.mark.parametrize("release", PRESET_LISTS)
def test_the_releases_presets_are_still_listed(product, release):
    def rows(command, lines):
        parsed = (csv.DictReader(lines) if "--format=csv" in command
                  else json.loads("\n".join(lines))["rows"])
        return [[(name, name in ("sources", "assumptions") or value) for name, value in row.items()]
                for row in parsed
                if not CORRECTED.get((release, f"--core={row['core']}"), "").startswith(
                    f"--{row['stream']}1=")]

    for step in PRESET_LISTS[release]:
        old = rows(step["command"], step["output"])
        new = rows(step["command"], product.command(*step["command"].split()).stdout.split("\n"))
        assert old and [row[:len(old[0])] for row in new[:len(old)]] == old


def test_the_first_release_is_pinned():
    assert ("release-0.2.0", "report-main") in CASES


CSV = "a,b\n1,2\n"
JSON = '{"properties": {"version": "1.0"}, "rows": [{"a": 1}]}'


@pytest.mark.parametrize("form, old, new, allowed", [
    ("csv", CSV, "a,b,c\n1,2,3\n", True),
    ("csv", CSV, "a,c,b\n1,3,2\n", False),
    ("csv", CSV, "a,b\n1,2,3\n", False),
    ("csv", CSV, "a,b\n1,23\n", False),
    ("csv", CSV, "a,b\n", False),
    ("csv", CSV, CSV + "3,4\n", False),
    ("json", JSON, JSON.replace('{"a"', '{"b": 2, "a"'), True),
    ("json", JSON, JSON.replace("1.0", "2.0"), True),
    ("json", JSON, JSON.replace("1.0", "3.0"), False),
    ("json", JSON, JSON.replace('"a"', '"b"'), False),
    ("json", JSON, JSON.replace("1}", "1.0}"), False),
    ("json", JSON, JSON.replace("]", ', {"a": 1}]'), False),
    ("json", "", JSON, False),
])
def test_only_additions_are_tolerated(form, old, new, allowed):
    arguments = f"--format={form}", new.split("\n"), old.split("\n"), ("2.0", "1.0")
    if allowed:
        assert_same_output(*arguments)
    else:
        with pytest.raises(AssertionError):
            assert_same_output(*arguments)
