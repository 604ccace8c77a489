// The columns of the function table, and how each draws its cell.
import { CAUSES } from "./causes.js";
import { ratio } from "./counts.js";
import { barStyle, element, scopedName, shape } from "./dom.js";
import { formatCount, formatFile, formatPercent } from "./format.js";
import { polylinePoints } from "./plot.js";
import { cachesWith, hasWritebacks, sweepOf } from "./profile.js";

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {string} kind its class, which sets its width
 * @property {import("./ranking.js").SortKey} [key]
 * @property {(entry: import("./ranking.js").Ranked) => (Node | string)[]} content
 */

const SPARK = { width: 48, height: 14 };

/** @type {Column} */
const NAME_COLUMN = {
    title: "Function",
    kind: "function",
    key: "name",
    content: ({ subject: { name, shortName, path } }) => [
        element("span", { class: "name scoped", title: name }, scopedName(shortName)),
        element("small", { class: "name", title: path }, [formatFile(path)]),
    ],
};

/** @type {Column} */
const RATE_COLUMN = {
    title: "Miss rate",
    kind: "percent",
    key: "missRate",
    content: ({ tally }) => [formatPercent(tally.missRate)],
};

/** @type {Column} */
const INCLUSIVE_COLUMN = {
    title: "With callees",
    kind: "count",
    key: "inclusive",
    content: ({ inclusive }) => [formatCount(inclusive)],
};

/**
 * @param {string} title
 * @param {keyof import("./counts.js").Tally} key
 * @returns {Column}
 */
function countColumn(title, key) {
    return { title, kind: "count", key, content: ({ tally }) => [formatCount(tally[key])] };
}

/**
 * @param {number} allMisses
 * @returns {Column}
 */
function shareColumn(allMisses) {
    return {
        title: "Share",
        kind: "percent",
        content: ({ tally }) => {
            const share = ratio(tally.misses, allMisses);
            return [
                element("div", { class: "bar", style: barStyle(share) }, [formatPercent(share)]),
            ];
        },
    };
}

/**
 * @param {import("./view.js").View} view
 * @param {import("./profile.js").Cache[]} caches
 * @returns {Column}
 */
function sparkColumn({ profile, choice }, caches) {
    /** @param {import("./ranking.js").Ranked} entry */
    const content = ({ subject }) => {
        const misses = caches.map((cache) => profile.counts.tally(subject.row, cache).misses);
        const most = Math.max(...misses);
        const points = misses.map((count, index) => ({
            x: (SPARK.width * index) / (caches.length - 1),
            y: SPARK.height * (1 - ratio(count, most)),
        }));
        const { x, y } = points[caches.indexOf(choice.cache)];
        return [
            shape("svg", { ...SPARK, "aria-hidden": true }, [
                shape("polyline", { class: "curve", points: polylinePoints(points) }),
                shape("circle", { class: "dot", cx: x, cy: y, r: 2.5 }),
            ]),
        ];
    };
    return { title: "By size", kind: "spark", content };
}

/**
 * @param {import("./view.js").View} view
 * @returns {Column[]}
 */
export function functionColumns(view) {
    const { cache } = view.choice;
    const hasCallGraph = view.profile.tree.nodes.length > 0;
    const sizes = cachesWith(sweepOf(view.profile, cache), { ways: cache.ways });
    return [
        NAME_COLUMN,
        countColumn("Misses", "misses"),
        ...(hasCallGraph ? [INCLUSIVE_COLUMN] : []),
        ...(view.profile.hasCauses
            ? [...CAUSES.map(({ title, key }) => countColumn(title, key)), RATE_COLUMN]
            : [
                  shareColumn(view.total(cache).misses),
                  RATE_COLUMN,
                  ...(hasCallGraph ? [] : [countColumn("Accesses", "accesses")]),
              ]),
        ...(view.profile.hasPseudonyms ? [countColumn("Pseudonyms", "pseudonyms")] : []),
        ...(hasWritebacks(view.profile, cache) ? [countColumn("Write-backs", "writebacks")] : []),
        ...(sizes.length > 1 ? [sparkColumn(view, sizes)] : []),
    ];
}
