"""Which variable an access goes to, and what is counted for each."""

import pytest

from browser import number
from parity import GZIP_ARGUMENTS
from support import ROOT
from tool_support import D1, LINES
from variable_support import (BARE, SIZES, addresses_in, assert_owners, block, by_variable, line_of,
                              misses, plain_colliding)

ON = "--variables=yes"
SMALL = ["--D1=1K,1,32", "--line-sizes=32,64", "--sets=4..64", "--max-ways=3"]
SMALL_D1 = ["--stream=D", "--cache=1K,1,32"]


@pytest.fixture(scope="module")
def owners(compile_program):
    return compile_program("owners.c", "-pthread", "-fno-builtin")


@pytest.fixture(scope="module")
def colliding(compile_program):
    return compile_program("colliding.c", *BARE)


@pytest.fixture(scope="module")
def swept(module_product, colliding):
    return module_product.profile(ON, *SMALL, colliding)


@pytest.mark.parametrize("flags", [[], ["-static"], ["-no-pie"]])
def test_each_access_goes_to_its_owner(product, compile_program, flags):
    program = compile_program("owners.c", "-pthread", "-fno-builtin", *flags)
    assert_owners(product, product.profile(ON, "--alloc-fn=wrapper", program))


def test_a_wrapper_that_is_not_named_owns_its_blocks(product, owners):
    rows = by_variable(product, product.profile(ON, owners), *D1, "--function=touch")
    assert rows[f"wrapper (owners.c:{line_of('owners.c', 'kept = malloc')})"]["reads"] == 107


def test_each_thread_has_its_stack(product, owners):
    rows = product.report(product.profile(ON, owners), *D1, "--by=variable", "--function=touch")
    # Each call of `touch` reads its return address too.
    assert sorted(row["reads"] for row in rows if row["kind"] == "stack") == [1000 + 18, 2000 + 2]


def test_threads_that_have_ended_keep_their_variables(product, compile_program):
    profile = product.profile(ON, compile_program("many_threads.c", "-pthread"), 100)
    rows = product.report(profile, *D1, "--by=variable", "--function=in_thread")
    assert sorted((row["kind"], row["reads"]) for row in rows if row["reads"]) == [
        *[("stack", 1)] * 100, ("static", 100 * LINES)]


def test_new_and_delete(product, compile_program):
    source = "new_and_delete.cpp"
    rows = by_variable(product, product.profile(ON, compile_program(source)), *D1,
                       "--function=main")
    assert [(rows[name]["reads"], rows[name]["writes"], rows[name]["bytes"]) for name in (
        block("main", "array", source), block("main", "single", source), "shapes::corners")] == [
        (0, 1, 40), (0, 2, 4), (1, 0, 16)]


def test_namesakes_and_unloaded_libraries_stay_apart(product, compile_program):
    first, second = (compile_program("namesakes.c", "-shared", "-fPIC", f"-DREADS={reads}")
                     for reads in (30, 500))
    profile = product.profile(ON, compile_program("namesakes.c"), first, second, first)
    for pattern, expected in ("buffer", [(60, 64), (500, 64)]), ("twin*", [(1, 8), (2, 16)]):
        rows = product.report(profile, *D1, "--by=variable", f"--variable={pattern}")
        assert sorted((row["reads"], row["bytes"]) for row in rows if row["reads"]) == expected


@pytest.mark.parametrize("options", [[], ["--cores=1", "--grammar=always"], ["--core=cortex-a53"],
                                     ["--core=cortex-m7", "--sizes=4K..16K"], ["--causes"]])
def test_totals_stay_and_a_replay_is_equal(product, options):
    command = ["gzip", *GZIP_ARGUMENTS]
    without = product.profile(*options, *command, text=False)
    live = product.profile(ON, "--record=rec", *options, *command, text=False)
    for view in [], ["--by=line"]:
        plain, rows = product.report(without, *view), product.report(live, *view)
        assert plain and plain == [{key: row[key] for key in plain[0]} for row in rows]
    is_hierarchy = any(option.startswith("--core=") for option in options)
    product.command("simulate" if is_hierarchy else "analyze", "rec", "-o", "again",
                    *(option for option in options if option != "--cores=1"))
    for view in "--by=variable", "--by=eviction":
        assert product.report(live, view) == product.report("again", view)


def test_every_cache_of_a_sweep_equals_the_plain_one(product, colliding, swept):
    caches = product.report(swept, "--stream=D")
    assert len(caches) == 2 * 5 * 3
    for cache in caches:
        counts = plain_colliding(addresses_in(colliding), cache["sets"], cache["ways"],
                                 cache["line_size"])
        rows = by_variable(product, swept, "--stream=D",
                           f"--cache={cache['size']},{cache['ways']},{cache['line_size']}")
        assert {name: (row["reads"] + row["writes"], misses(row), row["writebacks"], row["bytes"])
                for name, row in rows.items()} == {
            name: (3000, counts["misses", name], counts["writebacks", name], size)
            for name, size in SIZES.items()}


@pytest.mark.parametrize("options, ways", [(SMALL, 1), (["--D1=1K,4,32"], 4),
                                           (["--D1=1K,2,32", "--policy=lru"], 2)])
def test_evictions_and_line_use_equal_the_plain_ones(product, colliding, options, ways):
    profile = product.profile(ON, *options, colliding)
    counts = plain_colliding(addresses_in(colliding), 32 // ways, ways, 32)
    pairs = product.report(profile, "--by=eviction")
    for what, count in ("misses", misses), ("evictions", lambda row: row["evictions"]):
        assert {(what, row["variable"], row["evicted_by"]): count(row)
                for row in pairs if count(row)} == {
            key: value for key, value in counts.items() if len(key) == 3 and key[0] == what}
    rows = by_variable(product, profile, "--stream=D", f"--cache=1K,{ways},32")
    assert {name: (row["fetched_bytes"], row["used_bytes"]) for name, row in rows.items()} == {
        name: (32 * counts["misses", name], counts["used", name]) for name in SIZES}


def test_the_lines_of_one_variable(product, swept):
    (row,) = product.report(swept, *SMALL_D1, "--variable=records", "--by=line")
    assert (row["line"], row["reads"]) == (line_of("colliding.c", "(void)records"), 3000)
    assert row["fetched_bytes"] == 8 * row["used_bytes"] > 0


def test_advice_names_the_variables(product, colliding):
    profile = product.profile(ON, "--causes", *SMALL, colliding)
    advice = " ".join(product.command("report", profile).stdout.split())
    assert "left collides with right" in advice
    assert "Only 12.5% of the bytes fetched for records are used" in advice


def test_merge_and_diff(product, swept):
    product.command("merge", swept, swept, "-o", "twice")
    once = by_variable(product, swept, *SMALL_D1)
    assert {name: (misses(row), row["used_bytes"], row["bytes"])
            for name, row in by_variable(product, "twice", *SMALL_D1).items()} == {
        name: (2 * misses(row), 2 * row["used_bytes"], SIZES[name]) for name, row in once.items()}
    assert [row["evictions"] for row in product.report("twice", "--by=eviction")] == [
        2 * row["evictions"] for row in product.report(swept, "--by=eviction")]
    changes = product.csv("diff", swept, "twice", *SMALL_D1, "--by=variable")
    assert {row["variable"]: row["miss_change"] for row in changes if row["old_accesses"]} == {
        name: misses(row) for name, row in once.items()}


def test_without_the_option_the_message_says_how(product, colliding):
    profile = product.profile("--record=rec", colliding)
    for words in (["report", profile, "--by=variable"], ["report", profile, "--by=eviction"],
                  ["report", profile, "--variable=left"],
                  ["diff", profile, profile, "--by=variable"], ["place", "rec", "--dtcm=1K"],
                  ["simulate", "rec", "--layouts=3"], ["simulate", "rec", f"--layout={colliding}"],
                  ["simulate", "rec", "--bypass=name:left"]):
        result = product.command(*words, status=None)
        assert result.returncode and ON in result.stderr, words


def test_the_page_links_variables_and_lines(product, swept, browser):
    product.command("html", swept, "-o", "page.html")
    browser.open(product.directory / "page.html")
    assert {row["Variable"]: number(row["Misses"])
            for row in browser.table("#variables thead tr", "#variables tbody tr")} == {
        name: misses(row) for name, row in by_variable(product, swept, *SMALL_D1).items()}
    browser.click_text("records", "#variables")
    (use,) = browser.texts("#uses button")
    assert use.endswith(f"colliding.c:{line_of('colliding.c', '(void)records')})")
    browser.click_text(use, "#uses")
    assert "(void)records" in browser.texts("#source .chosen")[0]
    browser.find("#source button[title=table]").click()
    assert browser.texts("#variables .chosen button") == ["table"]


def test_a_name_stays_text_on_the_page(product, owners, browser):
    product.command("html", product.profile(ON, owners), "-o", "page.html")
    browser.open(product.directory / "page.html")
    assert '<packet>,"1"' in browser.texts("#variables button")


def test_the_kept_files_open_whole(product):
    """Of colliding.c, with the addresses below."""
    data = ROOT / "tests" / "data"
    product.command("analyze", data / "recording-4.rec", *SMALL, "-o", "again")
    counts = plain_colliding({"left": 0x404400, "right": 0x404000, "records": 0x403600,
                              "table": 0x403400, "state": 0x403000}, 32, 1, 32)
    for profile in data / "version-4.profile", "again":
        assert {name: (misses(row), row["used_bytes"], row["bytes"])
                for name, row in by_variable(product, profile, *SMALL_D1).items()} == {
            name: (counts["misses", name], counts["used", name], SIZES[name]) for name in SIZES}
        assert product.report(profile, "--by=eviction")[0]["evictions"] > 2000
