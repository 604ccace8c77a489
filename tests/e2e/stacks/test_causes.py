"""--causes: compulsory, capacity and conflict misses, and the fully associative curve."""

import random

import pytest

from browser import number
from manual import follow
from plain import Access, cold_misses, simulate, write_xdin
from profile_builder import misses_of
from support import ROOT

SWEEP = ["--sets=1..8", "--max-ways=3", "--line-sizes=16"]
CAUSES = ["compulsory", "capacity", "conflict"]
ROUNDS, PLANES, PLANE_LINES, TAP_LINES = 100, 12, 64, 1024  # of examples/planes.c


def analysed(product, name, accesses):
    product.command("analyze", write_xdin(product.directory / "t", accesses), "--causes", *SWEEP,
                    "-o", name)
    return name


def scattered(seed, reach):
    dice = random.Random(seed)
    return [Access(dice.choice("irw"), dice.randrange(1 + dice.randrange(reach)),
                   dice.choice([4, 24]))
            for _ in range(500)]


@pytest.fixture(scope="module")
def planes(module_product):
    follow(module_product, "causes.md")
    return module_product


def causes_of(product, profile, function):
    [row] = product.report(profile, "--stream=D", "--by=function", f"--function={function}")
    return row


def test_the_split_and_the_curve_equal_the_plain_simulator(product):
    accesses = scattered(1, 900)
    profile = analysed(product, "p", accesses)
    for stream, kinds in ("I", "i"), ("D", "rw"):
        for row in product.report(profile, f"--stream={stream}"):
            line_size = row["line_size"]
            cold = cold_misses(accesses, kinds, line_size)
            full = simulate(accesses, kinds, 1, row["size"] // line_size, line_size)["misses"]
            own = simulate(accesses, kinds, row["sets"], row["ways"], line_size)["misses"]
            assert [row[cause] for cause in CAUSES] == [cold, full - cold, own - full]
        curve = [row for row in product.report(profile, "--curve", f"--stream={stream}")
                 if row["line_size"] == 16]
        assert [(row["sets"], row["ways"], row["size"]) for row in curve] == [
            (1, lines, 16 * lines) for lines in range(1, len(curve) + 1)]
        for row in curve:
            plain = simulate(accesses, kinds, 1, row["ways"], 16)
            assert (misses_of(row), row["writebacks"]) == (plain["misses"], plain["writebacks"])
        assert misses_of(curve[-2]) > misses_of(curve[-1]) == cold_misses(accesses, kinds, 16)


def test_sets_can_beat_a_fully_associative_cache(product):
    """Three lines in turn: of two sets one keeps its line, while one set of two keeps none."""
    profile = analysed(product, "p", [Access("r", 16 * line) for line in [0, 1, 2] * 10])
    [row] = product.report(profile, "--stream=D", "--cache=32,1,16")
    assert [row[cause] for cause in CAUSES] == [3, 27, -9]
    text = product.command("report", profile, "--stream=D", "--cache=32,1,16").stdout
    assert "85.7% capacity" in text


def test_listings_and_changes_have_the_causes(product):
    """Three lines in turn are as above; two fit, and have only their first misses."""
    old, new = (analysed(product, name, [Access("r", 16 * line) for line in lines * 10])
                for name, lines in (("old", [0, 1]), ("new", [0, 1, 2])))
    cache = ["--stream=D", "--cache=32,1,16"]
    for view in [], ["--by=function"]:
        [row] = product.csv("diff", old, new, *cache, *view)
        assert [row[f"{cause}_change"] for cause in CAUSES] == [1, 27, -9]
    assert product.command("diff", old, new, *cache).stdout.count("  +1       +27        -9") == 2
    listing = product.command("report", new, *cache, "--annotate=*").stdout.splitlines()
    assert [line.split()[:4] for line in listing[-2:]] == [["misses", *CAUSES],
                                                           ["21", "3", "27", "-9"]]


def test_merged_profiles_add_their_causes_and_curves(product):
    parts = [analysed(product, "a", scattered(2, 300)), analysed(product, "b", scattered(3, 900))]
    product.command("merge", *parts * 5, "-o", "sum")
    for view, columns in ([], CAUSES), (["--curve"], ["read_misses", "write_misses", "writebacks"]):
        a, b, both = ([row for row in product.report(profile, "--stream=D", *view)
                       if row["line_size"] == 16] for profile in [*parts, "sum"])
        assert len(both) == len(b) >= len(a)
        for place, row in enumerate(both):
            for column in columns:
                assert row[column] == 5 * (a[min(place, len(a) - 1)][column] + b[place][column])
    product.command("analyze", "t", *SWEEP, "-o", "plain")
    assert "--causes differs" in product.command("merge", "a", "plain", "-o", "x", status=1).stderr
    assert (product.directory / "plain").read_bytes().startswith(b"cachegrammar profile 1\n")
    for view in "--curve", "--sort=conflict", "--metric=capacity":
        assert "with --causes" in product.command("report", "plain", view, status=1).stderr


def test_the_manuals_example(planes):
    """Each function's return misses too, as its loop has pushed the stack out."""
    mix, scan = (causes_of(planes, "planes.profile", name) for name in ("mix", "scan"))
    lines = PLANES * PLANE_LINES
    assert misses_of(mix) == misses_of(scan) == ROUNDS * (16 * lines + 1)
    assert mix["conflict"] == pytest.approx(ROUNDS * 15 * lines, abs=ROUNDS * PLANES)
    assert mix["compulsory"] == pytest.approx(lines, abs=1)
    assert scan["compulsory"] == pytest.approx(TAP_LINES, abs=1) and scan["conflict"] == 0
    assert abs(causes_of(planes, "padded.profile", "mix")["conflict"]) <= ROUNDS * PLANES
    for key, first in ("conflict", "mix"), ("capacity", "scan"), ("compulsory", "scan"):
        rows = planes.report("planes.profile", "--stream=D", "--by=function", f"--sort={key}")
        assert rows[0]["function"] == first
        [total] = planes.report("planes.profile", "--stream=D", "--cache=32K,8,64")
        assert sum(row[key] for row in rows) == total[key]


def test_run_counts_what_a_live_sweep_does(product, compile_program):
    options = ["--sets=8..32", "--max-ways=2", "--callers=1", "--threads=private"]
    program = [compile_program("traced.c", "-static", "-pthread"), "regions", "look"]
    live = product.command("run", "-q", "-o", "live", *options, *program)
    result = product.command("run", "--causes", "-o", "p", *options, *program, env={"TMPDIR": "."})
    assert result.stdout == live.stdout and "conflict" in result.stderr
    assert sorted(path.name for path in product.directory.iterdir()) == ["live", "p"]
    again = product.command("run", "-q", "-o", "live", *options, *program, env={"TMPDIR": "."})
    assert not again.stderr
    rows = product.report("p", "--by=path")
    assert [{name: value for name, value in row.items() if name not in CAUSES}
            for row in rows] == product.report("live", "--by=path")
    product.command("run", "--causes", "-q", "-o", "p", "sh", "-c", "exit 7", status=7)


def test_the_page(planes, browser):
    planes.command("html", "planes.profile", "-o", "page.html")
    browser.open(planes.directory / "page.html")

    def shown():
        return [int(text.replace(",", "")) for text in browser.texts("#cause-counts dd")]

    [total] = planes.report("planes.profile", "--stream=D", "--cache=32K,8,64")
    assert shown() == [total[cause] for cause in CAUSES]
    assert "full" in browser.texts("#miss-curves .legend li")
    browser.click_text("Conflict", "#function-head")
    mix = causes_of(planes, "planes.profile", "mix")
    first = browser.functions()[0]
    assert first["Function"] == "mix"
    assert [number(first[cause.title()]) for cause in CAUSES] == [mix[cause] for cause in CAUSES]
    browser.click_text("mix", "#function-rows")
    assert shown() == [mix[cause] for cause in CAUSES]
    assert browser.texts("#cause-advice") == ["Conflict: pad or move arrays, or add ways."]
    browser.click_text("1M", "#cause-bars")
    assert browser.cache() == ("D", 1 << 20, 8, 64) and shown() == [mix["compulsory"], 0, 0]


def test_a_plain_page_says_nothing_of_causes(product, browser):
    product.command("html", ROOT / "tests" / "data" / "recording-1.profile", "-o", "page.html")
    browser.open(product.directory / "page.html")
    assert browser.texts("#causes-card, #notice") == [] and "Conflict" not in browser.functions()[0]


@pytest.mark.parametrize("line, cause", [
    ("run --causes=yes true", "takes no value"), ("run --causes --sets=3 true", "powers of two"),
    ("run --causes --core=cortex-m7 true", "--causes: this option is for a sweep"),
    ("report p --curve --by=line", "only --stream"),
    ("report p --curve --function=f", "whole program"),
    ("analyze t --causes --sample=loops -o p", "--causes needs every access"),
])
def test_a_bad_command_line_is_explained(product, line, cause):
    assert cause in product.command(*line.split(), status=2).stderr
