"""The HTML report in a browser: its numbers, and what pointer and keys do."""

import math
import re

import pytest
from selenium.webdriver import ActionChains, Keys

from browser import number
from profile_builder import (D1, GRIDS, I1, LL, Cache, Grid, Profile, Site, flat, misses_of,
                             random_profile, simulated_profile)

# Counts pass 2^32, where JavaScript's bit operators end.
PROFILE = random_profile(seed=5, site_count=40, scale=1 << 40)
# Namesakes that ran one after the other would be taken for one function with inlined code.
PROFILE.sites.sort(key=lambda entry: (entry[0].file, entry[0].function))
FUNCTIONS = {(site.function, site.file) for site, _ in PROFILE.sites}


@pytest.fixture
def page(browser, make_page):
    browser.open(make_page(PROFILE))
    return browser


def expected(cache, wanted=lambda _: True):
    columns = PROFILE.columns(cache, wanted)
    return {"Misses": misses_of(columns), "Accesses": columns["reads"] + columns["writes"],
            **({"Write-backs": columns["writebacks"]} if cache.stream == "D" else {})}


def counts_in(row):
    return {title: number(row[title]) for title in ("Misses", "Accesses", "Write-backs")
            if title in row}


def miss_rate(cache, wanted=lambda _: True):
    counts = expected(cache, wanted)
    return counts["Misses"] / counts["Accesses"]


def listed(page):
    names = page.each("#function-rows .function", "[...node.children].map(part => part.title)")
    return [tuple(name) for name in names]


def within(function):
    return lambda site: (site.function, site.file) == function


def sweep(like):
    return [cache for cache in PROFILE.caches()
            if (cache.stream, cache.line_size) == (like.stream, like.line_size)]


def plotted(page, chart, label):
    """A curve's (size, value) points, read off the picture by its axes' labels."""
    def value(text):
        digits, unit = re.fullmatch(r"([\d.e-]+)(.?)", text).groups()
        return float(digits) * (0.01 if unit == "%" else 1024 ** " KMGTP".index(unit or " "))

    def axis(anchor, coordinate, shift):
        ticks = page.each(f"#{chart} text[text-anchor={anchor}]",
                          f"[+node.getAttribute('{coordinate}') - {shift}, node.textContent]")
        (start, low), (end, high) = [(at, value(text)) for at, text in (ticks[0], ticks[-1])]
        if low == 0:
            return lambda at: high * (at - start) / (end - start)
        return lambda at: low * (high / low) ** ((at - start) / (end - start))

    size, height = axis("middle", "x", 0), axis("end", "y", 4)
    [points] = page.each(f"#{chart} g[aria-label='{label}'] polyline",
                         "[...node.points].map(point => [point.x, point.y])")
    return [(size(x), height(y)) for x, y in points]


def assert_curve(points, caches, measure):
    assert [size for size, _ in points] == pytest.approx([c.size for c in caches], rel=0.01)
    values = [measure(cache) for cache in caches]
    assert [value for _, value in points] == pytest.approx(values, rel=0.01)


def test_every_cache_has_its_exact_totals(page):
    shown = page.script("""return arguments[0].map(address => {
        history.replaceState(null, "", address);
        dispatchEvent(new Event("hashchange"));
        return [...document.querySelectorAll("#figures dd")].map(node => node.textContent);
    })""", [f"#stream={cache.stream}&cache={cache.option}" for cache in PROFILE.caches()])
    for cache, figures in zip(PROFILE.caches(), shown, strict=True):
        counts = expected(cache)
        assert [number(figures[2]), number(figures[4])] == [counts["Misses"], counts["Accesses"]]
        if cache.stream == "D":
            assert number(figures[9]) == counts["Write-backs"]


def test_table_and_source_follow_the_controls(page):
    steps = [(lambda: None, D1),
             (lambda: page.choose("size", 16384), Cache("D", 16384, 2, 64)),
             (lambda: page.choose("ways", 3), Cache("D", 12288, 3, 64)),
             (lambda: page.choose("line-size", 32), Cache("D", 12288, 3, 32)),
             (lambda: page.click_text("Instructions"), I1),
             (lambda: page.click_text("Last level"), LL),
             (lambda: page.click_text("Data"), Cache("D", 12288, 3, 32)),
             (lambda: page.click_text("Reference cache"), D1)]
    for act, cache in steps:
        act()
        assert page.cache() == cache
        ranked = sorted(FUNCTIONS, key=lambda name: -expected(cache, within(name))["Misses"])
        assert listed(page) == ranked
        assert [counts_in(row) for row in page.functions()] == [
            expected(cache, within(name)) for name in ranked]
        sites = {site for site, _ in PROFILE.sites if within(ranked[0])(site)}
        assert {int(row["Line"] or 0): counts_in(row) for row in page.source()} == {
            site.line: expected(cache, lambda other: other in sites and other.line == site.line)
            for site in sites}


def test_curves_show_miss_rates_and_traffic(page):
    for ways in (1, 2, 4):
        caches = [cache for cache in sweep(D1) if cache.ways == ways]
        assert_curve(plotted(page, "miss-curves", ways), caches, miss_rate)
        assert_curve(plotted(page, "traffic-curves", ways), caches,
                     lambda cache: 64 * expected(cache)["Write-backs"])
    short_lines = [cache for cache in sweep(D1._replace(line_size=32)) if cache.ways == 2]
    assert_curve(plotted(page, "line-curves", "32 B"), short_lines, miss_rate)

    page.find("#log").click()
    assert page.texts("#miss-curves text")[0] == "0%"
    assert_curve(plotted(page, "miss-curves", 1), [c for c in sweep(D1) if c.ways == 1], miss_rate)

    page.click_text("Instructions")
    assert page.texts("#traffic-card, #line-card") == []


def test_the_page_opens_with_curves_where_the_reference_is_outside_the_sweep(product, browser):
    product.command("run", "--line-sizes=32", "--sets=1..1024", "-o", "out", "true")
    product.command("html", "out", "-o", "page.html")
    browser.open(product.directory / "page.html")
    [row] = product.report("out", "--stream=D", "--cache=32K,8,32")
    assert number(browser.figures()["Misses"][0]) == row["read_misses"] + row["write_misses"]
    assert len(plotted(browser, "miss-curves", 8)) > 3


def test_clicking_a_function_shows_its_own_curve(page):
    function = listed(page)[3]
    page.find("#function-rows > :nth-child(4)").click()
    caches = [cache for cache in sweep(D1) if cache.ways == 2]
    assert_curve(plotted(page, "miss-curves", 2), caches, lambda c: miss_rate(c, within(function)))
    assert_curve(plotted(page, "miss-curves", "program"), caches, miss_rate)
    assert number(page.figures()["Misses"][0]) == expected(D1, within(function))["Misses"]
    assert page.texts("#source-function") == [function[0]]

    page.click_text("Whole program")
    assert_curve(plotted(page, "miss-curves", 2), caches, miss_rate)


def test_heat_map_labels_and_shades_every_cache(page):
    cells = page.each("#heat tbody td", "[node.textContent, node.style.background]")
    rates = [miss_rate(cache) for cache in sweep(D1)]
    assert [float(label) / 100 for label, _ in cells] == pytest.approx(rates, rel=0.05)
    shades = [number(shade) for _, (_, shade) in sorted(zip(rates, cells))]
    assert shades == sorted(shades) and (shades[0], shades[-1]) == (0, 9)


def test_heat_map_gives_each_caches_size(page):
    sizes = page.each("#heat tbody td", "getComputedStyle(node, '::after').content")
    assert sizes == [f'"{cache.size >> 10}K"' for cache in sweep(D1)]


def test_pointing_describes_a_cache_and_clicking_chooses_it(page):
    cache = Cache("D", 24576, 3, 64)
    pointer = ActionChains(page.driver, duration=0)
    pointer.move_to_element(page.find("#heat tbody tr:last-child td:nth-of-type(3)")).perform()
    assert page.texts("#tooltip")[0].startswith(
        f"24 KiB, 3-way, 64 B lines\n{expected(cache)['Misses']:,} misses")
    pointer.click().perform()
    assert page.cache() == cache

    pointer.click(page.find("#miss-curves .dot")).perform()
    assert page.cache() == Cache("D", 3072, 3, 64)


def test_sorting_and_filtering(page):
    for title in ("Accesses", "Write-backs"):
        for descending in (True, False):
            page.click_text(title, "#function-head")
            assert listed(page) == sorted(FUNCTIONS, reverse=descending,
                                          key=lambda name: expected(D1, within(name))[title])
    page.click_text("Function")
    assert [name for name, _ in listed(page)] == sorted(name for name, _ in FUNCTIONS)

    page.find("#filter").send_keys("F3 b.c")
    assert listed(page) == [("f3", "/src/b.c")]
    assert page.texts("#function-count") == [f"1 of {len(FUNCTIONS)}"]
    page.find("#filter").send_keys("x")
    assert (listed(page), page.texts("#source tr")) == ([], [])


def test_everything_works_by_keyboard(page):
    def tab_to(selector):
        for _ in range(20):
            page.press(Keys.TAB)
            if page.script("return document.activeElement.matches(arguments[0])", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("#streams input")
    page.press(Keys.RIGHT)
    assert page.cache() == I1
    tab_to("#size")
    page.press(Keys.DOWN)
    assert page.cache() == Cache("I", 8192, 2, 64)
    tab_to("#heat td")
    page.press(Keys.RIGHT, Keys.DOWN, Keys.DOWN)
    assert page.cache() == Cache("I", 24576, 3, 64)
    page.press(Keys.HOME, Keys.PAGE_UP)
    assert page.cache() == Cache("I", 1024, 1, 64)

    tab_to("#functions")
    page.press(Keys.DOWN, Keys.DOWN, Keys.DOWN, Keys.UP)
    assert page.each("#function-rows [aria-selected=true]", "node.ariaRowIndex") == ["3"]
    tab_to("#function-head button")
    page.press(Keys.ENTER)
    assert page.texts("[aria-sort=ascending]") == ["Function"]
    tab_to("#source-frame")
    page.press("/", "f4", Keys.ENTER)
    assert page.texts("#scope") == ["Showing f4"]
    page.press(Keys.ESCAPE)
    assert page.texts("#scope") == ["Showing the whole program"]


def test_the_address_brings_the_view_back(browser, make_page):
    path = make_page(PROFILE)
    browser.open(path, "#stream=X&cache=1,2&function=none")
    assert (browser.cache(), browser.texts("#scope")) == (D1, ["Showing the whole program"])
    browser.click_text("Instructions")
    browser.choose("ways", 4)
    browser.find("#function-rows > :nth-child(5)").click()
    browser.find("#log").click()
    browser.wait_until("return location.hash.includes('linear')")
    before = browser.cache(), browser.figures(), browser.source()
    browser.open(path, browser.script("return location.hash"))
    assert (browser.cache(), browser.figures(), browser.source()) == before
    assert not browser.find("#log").is_selected()


def luminance(colour):
    channels = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    linear = [c / 12.92 if c <= 0.04045 else math.pow((c + 0.055) / 1.055, 2.4) for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("scheme, width", [("light", 360), ("dark", 1440)])
def test_all_text_has_contrast_and_the_page_fits_the_window(browser, make_page, scheme, width):
    browser.open(make_page(PROFILE), "#function=f1", width=width, scheme=scheme)
    pairs = browser.each("body :not(:disabled, :has(*), :empty)", """{
        let under = node;
        while (getComputedStyle(under).backgroundColor === "rgba(0, 0, 0, 0)")
            under = under.parentElement;
        const style = getComputedStyle(node);
        return [node instanceof SVGElement ? style.fill : style.color,
                getComputedStyle(under).backgroundColor];
    }""")
    assert len({under for _, under in pairs}) > 8
    for pair in pairs:
        darker, lighter = sorted(map(luminance, pair))
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5, pair
    [background] = browser.each("body", "getComputedStyle(node).backgroundColor")
    assert (luminance(background) < 0.5) == (scheme == "dark")
    assert browser.each("html", "node.scrollWidth - node.clientWidth") == [0]


def test_reference_caches_outside_the_sweep(browser, make_page):
    more_ways, longer_lines = Cache("I", 16384, 32, 64), Cache("D", 24576, 3, 128)
    profile = Profile(GRIDS + [Grid("I", 64, 8, 1, 32, 1), Grid("D", 128, 64, 1, 3, 1)],
                      [more_ways, longer_lines, LL])
    profile.add(Site(), lambda cache: {"reads": 1000, "read_misses": cache.ways})
    browser.open(make_page(profile))
    assert browser.cache() == Cache("D", 24576, 3, 64)  # the nearest that has curves
    browser.choose("line-size", 128)
    assert browser.cache() == longer_lines
    assert browser.texts("#sweep") == []
    assert [(row["Cache"], row["Misses"]) for row in browser.hierarchy()] == [
        ("24 KiB, 3-way, 128 B lines", "3"), ("16 KiB, 32-way, 64 B lines", "32"),
        ("64 KiB, 4-way, 64 B lines", "4")]
    browser.choose("line-size", 64)
    assert len(browser.texts("#heat td[aria-selected]")) == 16

    browser.click_text("Instructions")
    assert browser.cache() == more_ways
    assert browser.texts("#heat tbody tr:first-child > *") == ["8", "", "", "", "", "3.2"]
    assert len(browser.texts("#miss-curves .marker")) == 1


def test_a_sweep_of_several_grids_is_one_map(browser, make_page):
    profile = Profile([Grid("D", 4, 1, 16, 1, 64), Grid("D", 4, 65536, 2, 1, 64)], [])
    profile.add(Site(), lambda cache: {"reads": 1 << 30, "read_misses": (1 << 30) // cache.size})
    browser.open(make_page(profile))
    assert browser.texts("#heat tbody th") == [str(1 << level) for level in range(18)]
    browser.find("#heat [aria-selected=true]").send_keys(Keys.END, Keys.PAGE_DOWN)
    assert browser.cache() == ("D", 32 << 20, 64, 4)
    assert browser.figures()["Misses"][0] == "32"


def test_a_simulated_unified_cache(browser, make_page):
    browser.open(make_page(simulated_profile()))
    assert browser.cache() == ("U", 9216, 3, 32)
    assert browser.texts("#title, #model") == ["t.din", "FIFO"]
    assert browser.hierarchy() == [{
        "Level": "Unified", "Cache": "9 KiB, 3-way, 32 B lines", "Accesses": "1,050",
        "Misses": "15", "Miss rate": "1.43%", "Write-backs": "3", "Line fills": "15",
        "Traffic in": "480 B", "Traffic out": "97 B"}]
    assert browser.figures()["Misses per 1,000 instr."] == ("16.7", "900 instructions")
    assert browser.figures()["Traffic out"] == ("97 B", "3 write-backs")


@pytest.mark.parametrize("profile", [
    Profile(), Profile().add(Site(), flat(0)), Profile().add(Site(), flat(10000, 1)),
    Profile().add(Site(), lambda cache: {"reads": 9, "read_misses": int(cache.ways == 1)})],
    ids=["nothing counted", "no misses", "only misses", "some zeros"])
def test_degenerate_counts_draw_no_nonsense(browser, make_page, profile):
    browser.open(make_page(profile))
    for _ in ("log", "linear"):
        assert number(browser.figures()["Misses"][0]) == misses_of(profile.columns(D1))
        assert not re.search("NaN|Infinity|undefined", browser.each("main", "node.innerHTML")[0])
        browser.find("#log").click()
