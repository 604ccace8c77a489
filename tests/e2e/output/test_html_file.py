"""What `cachegrammar html` puts in its file: names, source, large profiles, and refusals."""

import os
import re

import pytest
from selenium.webdriver import Keys

from browser import number
from profile_builder import D1, Catalog, Grid, Profile, Site, flat, numbers, seal, steps
from support import ROOT

# Each name, and how it must read.
AWKWARD_NAMES = {name: name for name in [
    "</script><script>document.title='ran'</script>", "<!--<script>", "<!-- data -->",
    "<img src=x onerror=document.title='ran'>", "map<int, char>::operator&&(\"a\", 'b')",
    "=SUM(A1)", "&lt;&amp;", "${document.title}`\\", "__proto__", "a#b&function=c%20+", "größe 日本",
]} | {"bell\a\n\x1b[1m": r"bell\x07\x0a\x1b[1m", "bad\udcff\udcc3": r"bad\xff\xc3",
      "turn\u202e": r"turn\xe2\x80\xae"}


def profile_of_lines(file, *lines):
    profile = Profile()
    for line in lines:
        profile.add(Site("f", str(file), line), flat(line))
    return profile


def test_awkward_names_stay_text(browser, make_page, tmp_path):
    lines = [name for name in AWKWARD_NAMES if "\n" not in name]
    source = tmp_path / "<b>\"&'.c"
    source.write_text("\n".join(lines), errors="surrogateescape")
    everything = " ".join(AWKWARD_NAMES)
    profile = Profile(properties=dict.fromkeys(["command", "model", "partial", everything],
                                               everything))
    for rank, name in enumerate(AWKWARD_NAMES):
        profile.add(Site(name, name), flat(100 - rank))
    for line in range(len(lines)):
        profile.add(Site("first", str(source), line + 1), flat(100))
    page = make_page(profile)
    browser.open(page, height=1400)

    spelled = list(AWKWARD_NAMES.values())
    assert browser.each("#function-rows .scoped", "node.title") == ["first", *spelled]
    assert [row["Function"] for row in browser.functions()][2:5] == spelled[1:4]
    assert browser.each("#function-rows small", "node.title") == [str(source), *spelled]
    assert [row["Source"] for row in browser.source()] == [AWKWARD_NAMES[line] for line in lines]
    assert browser.texts("#title, #model") == [" ".join(spelled)] * 2
    assert browser.texts("#notice")[0].endswith(f"only part of the run: {' '.join(spelled)}.")
    assert browser.driver.title.startswith(spelled[0])
    assert browser.script("return document.querySelectorAll('script, img, b').length") == 3

    browser.press("/", "a#b", Keys.ENTER)
    browser.wait_until("return location.hash.includes('function')")
    browser.open(page, browser.script("return location.hash"))
    assert browser.texts("#scope .name") == ["a#b&function=c%20+"]


def test_the_page_refers_to_nothing_outside_itself(product, make_page):
    page = make_page(Profile().add(Site(), flat(1)))
    text = page.read_text()
    assert re.findall(r"\b(?:src|href)=\"([^\"]*)", text) == ["data:,"]
    assert "default-src 'none'" in text
    assert product.command("html", "-", "-o", "-", text=False,
                           input=page.with_suffix("").read_bytes()).stdout == page.read_bytes()


def test_only_lines_near_counted_ones_are_shown(browser, make_page, tmp_path):
    source = tmp_path / "a.c"
    source.write_bytes(b"".join(b"x\tline %d\r\n" % line for line in range(1, 40)) + b"y" * 9000)
    browser.open(make_page(profile_of_lines(source, 2, 20, 40)))
    rows = browser.source()
    assert [int(row["Line"]) for row in rows] == [*range(1, 7), *range(16, 25), *range(36, 41)]
    assert all(row["Source"] == f"x   line {row['Line']}" for row in rows[:-1])
    assert rows[-1]["Source"] == "y" * 397 + "..."
    assert [row["Misses"] for row in rows if row["Misses"]] == ["2", "20", "40"]
    assert len(browser.texts("#source .gap")) == 2
    assert browser.texts("#source-note") == []


@pytest.mark.parametrize("file, line, options, note, text", [
    ("/gone/a.c", 1, [], "not found", ""),
    ("/gone/a.c", 1, ["--source-dir=."], None, "secret"),
    ("a.c", 1, ["--no-source"], "without source", ""),
    ("a.c", 2, [], "changed since the run", "secret"),
    ("newer.c", 1, [], "changed since the run", "secret"),
    ("???", 0, [], "no debug information", "(no line information)")])
def test_missing_or_doubtful_source_is_explained(browser, make_page, tmp_path, file, line, options,
                                                 note, text):
    for name, seconds in (("a.c", 0), ("newer.c", 1 << 33)):
        (tmp_path / name).write_text("secret\n")
        os.utime(tmp_path / name, (seconds, seconds))
    browser.open(make_page(profile_of_lines(file, line), *options))
    assert [note in shown for shown in browser.texts("#source-note")] == ([True] if note else [])
    assert browser.source()[0]["Source"] == text
    assert browser.source()[-1]["Accesses"] == "10,000"


def test_a_huge_function_shows_the_lines_that_miss_most(browser, make_page):
    profile = Profile([Grid("D", 64, 32, 1, 2, 1)], [D1])
    for line in range(1, 1501):
        profile.add(Site(line=line), flat(line))
    browser.open(make_page(profile))
    assert [int(row["Line"]) for row in browser.source()] == list(range(501, 1501))
    assert "Of 1,500 lines, these 1,000 miss most" in browser.texts("#source-note")[0]


def test_twenty_thousand_functions_in_464_caches(product, browser, tmp_path):
    grids = [Grid("I", 64, 16, 11, 1, 16), Grid("D", 64, 16, 11, 1, 16),
             Grid("LL", 64, 256, 7, 1, 16)]
    catalog, sites = Catalog(), []
    conflicts = [steps([16384 // cache.size for cache in grid.caches()]) for grid in grids]
    for index in range(20000):
        sites.append(catalog.site(Site(f"f{index}", f"{index % 500}.c")))
        for grid, varying in enumerate(conflicts):
            for counter, table in ((1, steps([10 ** 6])), (4, steps([index + 1])), (5, varying)):
                sites.append(b"T" + numbers(grid, counter, len(table)) + table if table else b"")
    layout = Profile(grids, []).encode()[:-len(seal(b""))]
    (tmp_path / "large").write_bytes(seal(layout + catalog.records() + b"".join(sites)))
    product.command("html", "large", "-o", "large.html")
    assert (tmp_path / "large.html").stat().st_size < 1 << 20

    browser.open(tmp_path / "large.html", "#cache=2048,2,64")
    assert browser.texts("#function-count") == ["20,000"]
    assert browser.script("return document.querySelectorAll('*').length") < 2000
    assert number(browser.figures()["Misses"][0]) == 20000 * 20001 // 2 + 20000 * 8
    browser.find("#functions").send_keys(Keys.END)
    assert [browser.functions()[-1][title] for title in ("Function", "Misses")] == ["f0", "9"]
    assert browser.texts("#scope .name") == ["f0"]
    browser.script("document.getElementById('functions').scrollTop /= 2")
    browser.wait_until("return document.querySelector('#function-rows [title=f10000]')")


def test_a_real_run_reads_as_in_cachegrind(product, browser, compile_program, tmp_path):
    source = ROOT / "examples" / "camera.c"
    program = compile_program(source)
    product.command("html", product.profile(program), "-o", "camera.html")
    witness = product.cachegrind(program, caches={"D1": "6144,3,64"})
    browser.open(tmp_path / "camera.html", "#cache=6144,3,64&function=map_tones")

    def misses(counts):
        return counts["D1mr"] + counts["D1mw"]

    for row in browser.functions()[:5]:
        assert number(row["Misses"]) == misses(witness.by_function[row["Function"]])
    lines = source.read_text().split("\n")
    assert len(browser.source()) > 5
    for row in browser.source():
        line = int(row["Line"])
        assert row["Source"] == lines[line - 1]
        assert number(row["Misses"] or "0") == misses(
            witness.by_line[str(source), "map_tones", line])


def test_a_damaged_page_says_so(browser, make_page):
    page = make_page(Profile().add(Site(), flat(1)))
    page.write_text(re.sub(r'(id="counts-data"[^>]*>.{8})....', r"\1AAAA", page.read_text()))
    browser.open(page)
    assert "cannot be shown" in browser.texts("#notice")[0]
    assert browser.texts("main") == []
    assert browser.complaints()


@pytest.mark.parametrize("words, status, reason", [
    (["good"], 2, "-o report.html"),
    (["good", "-o", "good"], 2, "good"),
    (["good", "-o", "absent/page"], 1, "absent/page"),
    (["good", "-o", "/dev/full"], 1, "No space left"),
    (["absent", "-o", "page"], 1, "No such file"),
    (["cut", "-o", "page"], 1, "cut short"),
    (["vast", "-o", "page"], 1, "cannot show exactly")])
def test_a_refusal_names_its_cause_and_loses_nothing(product, tmp_path, words, status, reason):
    good = Profile().add(Site(), flat(1)).encode()
    files = {"good": good, "cut": good[:-9], "page": b"earlier",
             "vast": Profile().add(Site(), flat(1, reads=1 << 51)).encode()}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert reason in product.command("html", *words, status=status).stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files
