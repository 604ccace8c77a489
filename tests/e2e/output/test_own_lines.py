"""From library code to the user's line: --charge-to, whole functions, and the page's call graph."""

import re

import pytest
from selenium.webdriver import Keys

from browser import number
from profile_builder import Cache, Profile, Site, flat, misses_of
from support import PROGRAMS
from tool_support import D1

OWN_FILES = "--charge-to=programs/*"
MARKS = {line.rpartition("// ")[2]: place
         for place, line in enumerate((PROGRAMS / "containers.cpp").read_text().split("\n"), 1)}
COPIED_LINES = (1 << 20) // 64
TREE = "std::_Rb_tree<{0}, std::pair<{0} const, int>, std::less<{0}> >::_M_erase(Node<{0}>*, bool)"


@pytest.fixture(scope="module", params=["-O0", "-O2"])
def containers(request, module_product, compile_program):
    return module_product.profile("--call-graph=yes", "--inlined-functions=yes",
                                  compile_program("containers.cpp", request.param))


@pytest.fixture(scope="module")
def graph(module_product, compile_program):
    return module_product.profile("--call-graph=yes", compile_program("call_graph.c", "-O2"), 6)


def own_lines(product, profile, *options):
    lines = {}
    for row in product.report(profile, *D1, "--by=line", "--file=containers.cpp", *options):
        lines[row["line"]] = lines.get(row["line"], 0) + misses_of(row)
    return lines


def split_profile():
    """One function with code of two headers, two templates, and two namesakes."""
    profile = Profile()
    for function, file, misses in [
            ("work(int)", "/usr/include/vector", 1), ("work(int)", "/src/a.cpp", 20),
            (TREE.format("int"), "tree.h", 9), ("work(int)", "tree.h", 300),
            ("init", "/src/a.c", 5), (TREE.format("long"), "tree.h", 8), ("init", "/src/b.c", 4)]:
        profile.add(Site(function, file), flat(misses))
    return profile


SPLIT_ROWS = [(321, "work(int)", "a.cpp"), (9, "std::_Rb_tree<int, ...>::_M_erase(...)", "tree.h"),
              (8, "std::_Rb_tree<long, ...>::_M_erase(...)", "tree.h"), (5, "init", "a.c"),
              (4, "init", "b.c")]


def test_library_code_is_charged_to_the_line_that_caused_it(module_product, containers):
    product = module_product
    total = misses_of(product.report(containers, *D1)[0])
    before, after = own_lines(product, containers), own_lines(product, containers, OWN_FILES)
    assert sum(before.values()) < total / 50 and sum(after.values()) > total * 0.8
    assert after[MARKS["copy"]] == pytest.approx(2 * COPIED_LINES, rel=0.02)
    assert min(after[MARKS["insert"]], after[MARKS["find"]]) > 5000
    inclusive = own_lines(product, containers, "--inclusive")
    assert all(after[MARKS[mark]] == inclusive[MARKS[mark]] for mark in ("copy", "insert", "find"))
    assert sum(map(misses_of, product.report(containers, *D1, "--by=file", OWN_FILES))) == total
    text = product.command("report", containers, OWN_FILES, "--annotate=main", "--wide").stdout
    assert re.search(rf"^ *{after[MARKS['copy']]:,} .*// copy$", text, re.MULTILINE)


def test_the_page_charges_likewise(module_product, containers, browser):
    module_product.command("html", containers, OWN_FILES, "-o", "page.html")
    browser.open(module_product.directory / "page.html", "#function=main")
    [row] = [row for row in browser.source() if row["Source"].endswith("// copy")]
    assert number(row["Misses"]) == own_lines(module_product, containers, OWN_FILES)[MARKS["copy"]]
    assert "programs/*" in browser.texts("#notice")[0]


def test_charging_without_inlined_functions_gets_a_warning(module_product, graph):
    assert "--inlined-functions=yes" in module_product.command("report", graph, OWN_FILES).stderr


def test_text_shows_a_function_once_and_records_keep_its_parts(product):
    path = split_profile().save(product.directory / "split")
    text = product.command("report", path, "--by=function", "--stream=D").stdout
    rows = [re.split(r"  +", line.strip()) for line in text.split("\n")[-6:-1]]
    assert [(int(row[0]), *row[-2:]) for row in rows] == SPLIT_ROWS
    assert len(product.report(path, "--by=function", "--stream=D")) == 7
    assert TREE.format("long") in product.command("report", path, "--wide").stdout
    [row] = product.report(path, "--by=function", "--stream=D", f"--function={SPLIT_ROWS[2][1]}")
    assert row["function"] == TREE.format("long")
    listing = product.command("report", path, "--annotate=work").stdout
    assert re.findall(r"321 misses|Inlined from .*", listing) == [
        "321 misses", "Inlined from /usr/include/vector", "Inlined from tree.h"]


def test_the_page_shows_a_function_once_with_its_files(browser, make_page):
    browser.open(make_page(split_profile()))
    assert [(number(row["Misses"]), row["Function"]) for row in browser.functions()] == [
        row[:2] for row in SPLIT_ROWS]
    assert browser.texts("#source-parts button") == ["tree.h (300)", "a.cpp (20)", "vector (1)"]
    browser.click_text("a.cpp (20)")
    assert (browser.texts("#source-file"), browser.source()[0]["Misses"]) == (["/src/a.cpp"], "20")
    browser.press("/", "long", Keys.ENTER)
    assert browser.texts("#source-name") == [TREE.format("long")]


def test_the_source_fits_a_phone(module_product, graph, browser):
    module_product.command("html", graph, "-o", "phone.html")
    browser.open(module_product.directory / "phone.html", "#function=scan", width=360)
    assert browser.texts("#source-file") == [str(PROGRAMS / "call_graph.c")]
    assert browser.each("html, #source-frame", "node.scrollWidth - node.clientWidth") == [0, 0]
    assert min(browser.each("#source td.text", "node.clientWidth")) > 180


def test_flame_graph_callers_and_callees_follow_the_cache(module_product, graph, browser):
    def frames():
        return {(title.split("\n")[0], top): (number(title.split("\n")[1].split()[0]), width)
                for title, top, width in browser.each(
                    "#flame button", "[node.title, node.offsetTop, parseFloat(node.style.width)]")}

    def table(name):
        return {row["Function"]: (number(row["Misses"]), row["Calls"])
                for row in browser.table(f"#{name} thead tr", f"#{name} tbody tr")}

    module_product.command("html", graph, "-o", "graph.html")
    for cache in Cache("D", 32768, 8, 64), Cache("D", 524288, 8, 64):
        browser.open(module_product.directory / "graph.html", f"#cache={cache.option}")
        misses = {row["function"]: misses_of(row) for row in module_product.report(
            graph, "--inclusive", "--stream=D", f"--cache={cache.option}")}
        drawn = frames()
        [(count, width)] = [value for (name, _), value in drawn.items() if name == "twice"]
        assert count == misses["twice"]
        assert width == pytest.approx(100 * count / drawn["all", 0][0], rel=0.001)
        assert all(number(row["With callees"]) == misses[row["Function"]]
                   for row in browser.functions()[:2])

        browser.click_text("twice", "#flame")
        assert [value for (name, _), value in frames().items() if name == "twice"] == [(count, 100)]
        assert table("callers") == {"main": (count, "2")}
        assert table("callees") == {name: (misses[name], "2") for name in ("copy", "forward")}
    browser.press("/", "ping call_graph.c", Keys.ENTER)
    assert table("callers") == {"main": (misses["ping"], "1"), "pong": (0, "84")}
    browser.click_text("pong", "#callers")
    assert browser.texts("#scope") == ["Showing pong"]
    browser.press(Keys.ESCAPE)
    assert frames() == drawn


def test_a_page_without_a_call_graph_has_none(browser, make_page):
    browser.open(make_page(split_profile()))
    assert browser.texts("#flame-card, #calls, #comparison") == []


def test_the_page_compares_two_profiles(product, browser):
    def rows(name):
        return [list(row.values())
                for row in browser.table(f"#{name} thead tr", f"#{name} tbody tr")]

    for name, counts in {"old": {"same": 5, "grown": 100, "<gone>": 30},
                         "new": {"same": 5, "grown": 150, "added": 7}}.items():
        profile = Profile()
        for function, misses in counts.items():
            profile.add(Site(function, f"/{name}/a.c"), flat(misses, writebacks=2))
        if name == "old":
            profile.grids.pop(1)
        profile.save(product.directory / name)
    product.command("html", "old", "new", "-o", "page.html")
    browser.open(product.directory / "page.html")
    assert rows("changed-totals")[:2] == [["135", "162", "+27", "+20.0%", "Misses"],
                                          ["6", "6", "0", "0%", "Write-backs"]]
    assert rows("changed-functions") == [["100", "150", "+50", "+50.0%", "grown"],
                                         ["30", "0", "-30", "-100.0%", "<gone>"],
                                         ["0", "7", "+7", "", "added"]]
    browser.click_text("grown", "#changed-functions")
    assert rows("changed-totals")[0][:3] == ["100", "150", "+50"]
    browser.choose("line-size", 32)
    assert "does not have this cache" in browser.texts("#comparison-note")[0]
    assert "would be lost" in product.command("html", "old", "new", "-o", "old", status=2).stderr
