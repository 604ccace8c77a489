// The row of headline figures for the chosen cache and scope.
import { ratio } from "./counts.js";
import { byId, element } from "./dom.js";
import { formatBytes, formatCount, formatPercent, formatRounded } from "./format.js";
import { hasWritebacks } from "./profile.js";

/** @typedef {[title: string, value: string, detail: string]} Figure */

/** @param {import("./view.js").View} view */
function instructionsInScope(view) {
    const fetching = view.profile.caches.find(({ stream }) => stream === "I" || stream === "U");
    return fetching ? view.tally(fetching).instructions : 0;
}

/**
 * @param {import("./view.js").View} view
 * @returns {Figure[]}
 */
function missFigures(view) {
    const { cache, scope } = view.choice;
    const tally = view.tally(cache);
    const total = view.total(cache);
    const instructions = instructionsInScope(view);
    /** @param {number} writes */
    const ofThem = (writes) =>
        cache.stream === "I" ? "instruction fetches" : `${formatCount(writes)} of them writes`;
    const share = `${formatPercent(ratio(tally.misses, total.misses))} of the program's`;
    const isBelow = cache.stream === "L2" || cache.stream === "LL";
    const rateOf = isBelow ? "of what reaches this level" : "of accesses";

    /** @type {Figure[]} */
    const figures = [
        [
            "Miss rate",
            formatPercent(tally.missRate),
            scope ? `program: ${formatPercent(total.missRate)}` : rateOf,
        ],
        ["Misses", formatCount(tally.misses), scope ? share : ofThem(tally.writeMisses)],
        ["Accesses", formatCount(tally.accesses), ofThem(tally.writes)],
    ];
    if (view.profile.hasMargins && !scope)
        figures.splice(2, 0, [
            "Margin of error",
            `± ${formatCount(tally.missMargin)}`,
            "misses, with 95% confidence",
        ]);
    if (view.profile.hasPseudonyms)
        figures.push(["Pseudonyms", formatCount(tally.pseudonyms), "lines found in another set"]);
    if (instructions > 0) {
        const perThousand = formatRounded((1000 * tally.misses) / instructions, 3);
        figures.push([
            "Misses per 1,000 instr.",
            perThousand,
            `${formatCount(instructions)} instructions`,
        ]);
    }
    return figures;
}

/**
 * @param {import("./view.js").View} view
 * @returns {Figure[]}
 */
function chipFigures(view) {
    const tally = view.tally(view.choice.cache);
    const total = view.total(view.choice.cache);
    /** @type {Figure[]} */
    const figures = [];
    if (tally.greatestMisses > 0)
        figures.push([
            "Fewest misses of any run",
            formatCount(tally.leastMisses),
            `most: ${formatCount(tally.greatestMisses)}`,
        ]);
    if (total.prefetches > 0)
        figures.push([
            "Prefetches",
            formatCount(tally.prefetches),
            `${formatCount(tally.prefetchesUsed)} used`,
        ]);
    return figures;
}

/**
 * @param {import("./view.js").View} view
 * @returns {Figure[]}
 */
function trafficFigures(view) {
    const { cache } = view.choice;
    const { writebacks, fills, bytesIn, bytesOut } = view.tally(cache);
    const total = view.total(cache);
    const written = `${formatCount(writebacks)} write-backs`;
    if (total.bytesIn + total.bytesOut > 0) {
        return [
            ["Traffic in", formatBytes(bytesIn), `${formatCount(fills)} line fills`],
            ["Traffic out", formatBytes(bytesOut), written],
        ];
    }
    if (!hasWritebacks(view.profile, cache)) return [];
    return [["Write-back traffic", formatBytes(writebacks * cache.lineBytes), written]];
}

/** @param {Figure} figure */
function figureElement([title, value, detail]) {
    return element("div", {}, [
        element("dt", {}, [title]),
        element("dd", { class: "value" }, [value]),
        element("dd", { class: "detail" }, [detail]),
    ]);
}

/** @param {import("./view.js").View} view */
export function mountFigures(view) {
    view.watch(() => {
        const figures = [...missFigures(view), ...chipFigures(view), ...trafficFigures(view)];
        byId("figures").replaceChildren(...figures.map(figureElement));
    });
}
