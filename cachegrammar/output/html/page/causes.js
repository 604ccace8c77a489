// Why the chosen cache misses, and how that changes with its size.
import { ratio } from "./counts.js";
import { byId, element } from "./dom.js";
import { formatBytesShort, formatCount, formatPercent } from "./format.js";
import { cachesWith, sweepOf } from "./profile.js";
import { pointAtCaches } from "./tooltip.js";

/** @type {{key: "compulsory" | "capacity" | "conflict", title: string, data: string, code: string}[]} */
export const CAUSES = [
    {
        key: "compulsory",
        title: "Compulsory",
        data: "touch less data, or use longer lines",
        code: "run less code, or use longer lines",
    },
    {
        key: "capacity",
        title: "Capacity",
        data: "block or reorder loops, or use a larger cache",
        code: "shrink the hot code, or use a larger cache",
    },
    {
        key: "conflict",
        title: "Conflict",
        data: "pad or move arrays, or add ways",
        code: "place the hot functions together, or add ways",
    },
];

/** A cause of more of the misses than this gets advice. */
const NOTABLE_SHARE = 0.25;

/**
 * Negative conflicts are capacity misses that the sets avoid.
 * @param {import("./counts.js").Tally} tally
 */
function sharesOf({ misses, compulsory, capacity, conflict }) {
    return {
        compulsory: ratio(compulsory, misses),
        capacity: ratio(capacity + Math.min(conflict, 0), misses),
        conflict: ratio(Math.max(conflict, 0), misses),
    };
}

/** @param {import("./counts.js").Tally} tally */
function causeBar(tally) {
    const shares = sharesOf(tally);
    const parts = CAUSES.map(({ key }) =>
        element("span", { class: key, style: `width: ${(100 * shares[key]).toFixed(1)}%` }),
    );
    return element("div", { class: "parts" }, parts);
}

/** @param {import("./view.js").View} view */
function cachesBySize({ profile, choice: { cache } }) {
    return cachesWith(sweepOf(profile, cache), { ways: cache.ways });
}

/** @param {import("./view.js").View} view */
function drawCauses(view) {
    const { cache } = view.choice;
    const tally = view.tally(cache);
    byId("cause-counts").replaceChildren(
        ...CAUSES.map(({ key, title }) =>
            element("div", {}, [
                element("dt", { class: key }, [title]),
                element("dd", {}, [formatCount(tally[key])]),
            ]),
        ),
    );
    byId("cause-advice").textContent = CAUSES.filter(
        ({ key }) => sharesOf(tally)[key] > NOTABLE_SHARE,
    )
        .map((cause) => `${cause.title}: ${cache.stream === "I" ? cause.code : cause.data}.`)
        .join(" ");
    byId("cause-bars").replaceChildren(
        ...cachesBySize(view).map((other, place) =>
            element("li", { class: other === cache ? "chosen" : "", "data-place": place }, [
                element("span", {}, [formatBytesShort(other.bytes)]),
                causeBar(view.tally(other)),
                element("span", {}, [formatPercent(view.tally(other).missRate)]),
            ]),
        ),
    );
}

/** @param {import("./view.js").View} view */
export function mountCauses(view) {
    if (!view.profile.hasCauses) return;
    byId("causes-card").hidden = false;
    pointAtCaches(view, byId("cause-bars"), ({ target }) => {
        const row = target instanceof Element ? target.closest("li") : null;
        return row ? cachesBySize(view)[Number(row.dataset.place)] : undefined;
    });
    view.watch(() => drawCauses(view));
}
