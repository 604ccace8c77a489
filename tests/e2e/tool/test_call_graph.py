"""--call-graph, --inclusive and export --to=callgrind, with libunwind, Callgrind and arithmetic as
witnesses."""

import re
from collections import Counter

import pytest

from parity import GZIP_ARGUMENTS, assert_parity
from record_support import SMALL_SWEEP, assert_replays
from support import PROGRAMS, REFERENCE, ROOT
from tool_support import D1, I1, assert_plain_call_graph, up_to_main

GRAPH = "--call-graph=yes"
DEPTH = 6
OWN = ["main", "scan", "ping", "pong", "copy", "twice", "forward"]
CALLS = {"main": 1, "scan": 2 ** DEPTH + 3, "ping": 1 + 4 + 16 + 64, "pong": 2 + 8 + 32, "copy": 2,
         "twice": 2, "forward": 2}


@pytest.fixture(scope="module")
def program(compile_program):
    return compile_program("call_graph.c", "-O2")


@pytest.fixture(scope="module")
def profile(module_product, program):
    return module_product.profile(GRAPH, program, DEPTH)


def inclusive(product, profile, *options):
    return {row["function"]: row for row in product.report(profile, "--inclusive", *options)}


def calls(product, profile, *options):
    rows = inclusive(product, profile, "--stream=I", *options)
    return {name: rows[name]["calls"] for name in OWN if name in rows}


def annotated(product, path, events):
    """What callgrind_annotate gives each function of call_graph.c, with its callees."""
    text = product.run("callgrind_annotate", "--inclusive=yes", "--auto=no", "--threshold=100",
                       "--show-percs=no", f"--show={events}", path).stdout
    return {name: [int(count.replace(",", "").replace(".", "0")) for count in counts.split()]
            for counts, name in re.findall(r"^([\d,. ]+) \S*call_graph\.c:(\w+)(?: \[.*)?$", text,
                                           re.MULTILINE)}


@pytest.mark.parametrize("chase", ["no", "yes"])
def test_paths_equal_libunwinds_but_for_recursion(product, compile_program, chase):
    result = product.valgrind("-q", GRAPH, f"--vex-guest-chase={chase}",
                              "--cachegrammar-out-file=out",
                              compile_program("call_paths.cpp", "-O2", "-lunwind"))

    def folded(stack):
        return tuple(dict.fromkeys(stack))

    counted = Counter()
    for row in product.report("out", *D1, "--by=path", "--function=probe"):
        counted[folded(up_to_main(row["path"]).split(" < "))] += row["writes"]
    assert counted == Counter(folded(line.split()) for line in result.stdout.splitlines())


def test_calls_that_follow_from_the_source(module_product, profile, compile_program):
    assert calls(module_product, profile) == CALLS
    assert_plain_call_graph(module_product,
                            module_product.profile(GRAPH, compile_program("call_kinds.c", "-O2")))
    rows = inclusive(module_product, profile, *I1)
    assert [row["calls"] for name, row in rows.items() if re.match("__mem(cpy|move)", name)
            and row["object"].endswith("libc.so.6")] == [2]


def test_each_call_has_its_line(module_product, profile):
    source = (PROGRAMS / "call_graph.c").read_text().split("\n")
    rows = module_product.report(profile, *D1, "--by=path", "--function=scan")
    stacks = {tuple(source[int(line) - 1].strip()
                    for line in re.findall(r"call_graph\.c:(\d+)", row["call_lines"])): row["reads"]
              for row in rows if "ping" not in row["path"]}
    assert stacks == {("scan(BYTES);",): 4096 + 1,
                      ("scan(bytes);", "action(BYTES);", "twice(forward);"): 4096 + 1,
                      ("scan(bytes);", "action(BYTES / 2);", "twice(forward);"): 2048 + 1}


def test_inclusive_counts_equal_callgrinds(module_product, program, profile):
    product = module_product
    product.valgrind("-q", "--cache-sim=yes", "--callgrind-out-file=theirs", "--separate-recs=2",
                     *(f"--{name}={cache}" for name, cache in REFERENCE.items()), program, DEPTH,
                     tool="callgrind")
    code, data = inclusive(product, profile, *I1), inclusive(product, profile, *D1)
    assert annotated(product, "theirs", "Ir,D1mr,D1mw") == {
        name: [code[name]["reads"], data[name]["read_misses"], data[name]["write_misses"]]
        for name in OWN}


def test_callgrind_annotate_reads_the_export_of_any_cache(module_product, profile):
    product = module_product
    product.command("export", profile, "--to=callgrind", "--D1=256K,4,64", "-o", "ours")
    rows = inclusive(product, profile, "--stream=D", "--cache=256K,4,64")
    assert rows["twice"]["read_misses"] < inclusive(product, profile, *D1)["twice"]["read_misses"]
    assert annotated(product, "ours", "Dr,D1mr,D1wb") == {
        name: [rows[name][key] for key in ("reads", "read_misses", "writebacks")] for name in OWN}
    tree = product.run("callgrind_annotate", "--tree=caller", "--threshold=100", "ours").stdout
    assert re.findall(r"< \S*:ping \((\d+)x\).*\n.*\* +\S*:pong", tree) == [str(CALLS["pong"])]


def test_recursion_is_folded(module_product, program, profile):
    deep = module_product.profile(GRAPH, program, 18)
    assert calls(module_product, deep)["scan"] == 2 ** 18 + 3
    paths = [len(module_product.report(each, *I1, "--by=path", "--file=call_graph.c"))
             for each in (profile, deep)]
    assert paths[0] == paths[1] < 30


def test_the_call_graph_changes_no_count(product):
    command = ["gzip", *GZIP_ARGUMENTS]
    assert_parity(product, product.profile(GRAPH, *command), command)


def test_filters_choose_among_the_frames(module_product, profile):
    rows = inclusive(module_product, profile, *D1)
    assert inclusive(module_product, profile, *D1, "--function=twice") == {"twice": rows["twice"]}
    lines = module_product.report(profile, *D1, "--inclusive", "--by=line", "--function=twice")
    assert sum(row["reads"] for row in lines) == rows["twice"]["reads"]
    assert rows["scan"]["own_misses"] == rows["scan"]["read_misses"] > rows["twice"]["own_misses"]
    text = module_product.command("report", profile, "--inclusive", "--annotate=twice", "--wide")
    assert f"{lines[0]['read_misses'] + lines[0]['write_misses']:,} " in text.stdout


def test_diff_judges_a_function_with_its_callees(module_product, program, profile):
    deeper = module_product.profile(GRAPH, program, DEPTH + 2)
    [row] = module_product.csv("diff", profile, deeper, "--inclusive", "--function=pong", *D1)
    assert [row["old_accesses"], row["new_accesses"]] == [
        sum(inclusive(module_product, each, *D1)["pong"][key] for key in ("reads", "writes"))
        for each in (profile, deeper)]
    assert row["new_accesses"] > 3 * row["old_accesses"]


@pytest.mark.parametrize("options, version", [([], 5), (["--variables=yes"], 6)])
def test_recordings_forks_and_sums_keep_the_graph(product, program, options, version):
    product.command("run", "-o", "live", "--record=rec", GRAPH, "--inlined-functions=yes",
                    *SMALL_SWEEP, *options, program, DEPTH, "fork")
    assert product.run("zstd", "-dc", "rec", text=False).stdout.startswith(
        b"cachegrammar recording %d" % version)
    assert_replays(product, "rec", "live")
    for window in [], ["--count=1000000000"]:
        product.command("analyze", "rec", *SMALL_SWEEP, *window, "-o", "again")
        assert inclusive(product, "again") == inclusive(product, "live")
    [child] = product.directory.glob("live.*")
    assert calls(product, child) == {"main": 0, "scan": 3, "copy": 2, "twice": 2, "forward": 2}
    product.command("merge", "live", child, "-o", "sum")
    assert calls(product, "sum") == CALLS
    status = 0 if options else 1
    product.command("report", "sum", "--by=variable", status=status)


def test_only_calls_in_regions_are_counted(product, program):
    region = product.profile(GRAPH, "--toggle-collect=twice", program, DEPTH)
    assert calls(product, region) == {"main": 0, "twice": 2, "scan": 2, "copy": 2, "forward": 2}


@pytest.mark.parametrize("name", ["scan", "ping", "copy"])
def test_a_toggled_function_has_all_its_calls(product, program, name):
    """By a tail call, in a recursion, and through a pointer."""
    region = product.profile(GRAPH, f"--toggle-collect={name}", program, DEPTH)
    assert calls(product, region)[name] == CALLS[name]


def test_files_of_these_versions_open(product):
    data = ROOT / "tests" / "data"
    for recording in "recording-5.rec", "recording-6.rec":
        product.command("analyze", data / recording, "-o", recording + ".profile")
    for profile in data / "version-5.profile", "recording-5.rec.profile", "recording-6.rec.profile":
        assert calls(product, profile) == CALLS
    assert product.report("recording-6.rec.profile", "--variable=source", *D1)[0]["reads"] > 4096


@pytest.mark.parametrize("words, status, cause", [
    (["report", "plain", "--inclusive"], 1, "no call graph, which --inclusive needs"),
    (["diff", "graph", "plain", "--inclusive"], 1, "plain has no call graph"),
    (["html", "plain", "--charge-to=*.c", "-o", "page"], 1, "which --charge-to needs"),
    (["report", "graph", "--charge-to=lib/*.rs"], 1, "no file in graph matches"),
    (["report", "graph", "--inclusive", "--by=path"], 2, "leave out --inclusive"),
    (["export", "plain", "--to=callgrind"], 0, "run with --call-graph=yes"),
    (["export", "graph", "--to=gprof"], 2, "callgrind"),
    (["merge", "graph", "plain", "-o", "sum"], 1, "differs"),
    (["run", GRAPH, "--callers=2", "true"], 1, "keeps all callers")])
def test_what_cannot_be_done_is_explained(product, profile, words, status, cause):
    (product.directory / "graph").symlink_to(profile)
    (product.directory / "plain").symlink_to(ROOT / "tests" / "data" / "version-1.profile")
    assert cause in product.command(*words, status=status).stderr
