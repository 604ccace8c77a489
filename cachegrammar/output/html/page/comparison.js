// What has changed since another profile, in the chosen cache.
import { CAUSES } from "./causes.js";
import { byId, fillTable, linkButton, tableRow } from "./dom.js";
import { formatCount, formatPercent, formatSize } from "./format.js";
import { cachesWith, hasWritebacks, sweepOf } from "./profile.js";

const MOST_CHANGE_ROWS = 200;
const CHANGE_TITLES = ["Before", "After", "Change", "%"];

/**
 * @param {number} before
 * @param {number} after
 * @param {Node | string} label
 */
function changeRow(before, after, label) {
    const sign = after > before ? "+" : after < before ? "-" : "";
    const size = Math.abs(after - before);
    const growth = before > 0 ? sign + formatPercent(size / before) : "";
    const row = tableRow(
        [formatCount(before), formatCount(after), sign + formatCount(size), growth],
        label,
    );
    row.className = after > before ? "worse" : after < before ? "better" : "";
    return row;
}

/**
 * @param {import("./profile.js").Baseline} baseline
 * @param {import("./profile.js").Cache} cache of the new profile
 * @returns {import("./profile.js").Cache | undefined}
 */
function counterpart(baseline, { stream, bytes, ways, lineBytes }) {
    return cachesWith(baseline.caches, { stream, bytes, ways, lineBytes })[0];
}

/**
 * @param {import("./view.js").View} view
 * @param {import("./profile.js").Baseline} baseline
 */
function totalRows(view, baseline) {
    const {
        profile,
        choice: { cache, scope },
    } = view;
    const row = scope
        ? (baseline.functions.find(([subject]) => subject === scope)?.[1] ?? profile.emptyRow)
        : baseline.row;
    /**
     * @param {import("./profile.js").Cache} own
     * @param {keyof import("./counts.js").Tally} key
     * @param {string} label
     */
    const compare = (own, key, label) => {
        const old = counterpart(baseline, own);
        return old
            ? [changeRow(profile.counts.tally(row, old)[key], view.tally(own)[key], label)]
            : [];
    };
    const causes = profile.hasCauses && baseline.hasCauses ? CAUSES : [];
    const sizes = cachesWith(sweepOf(profile, cache), { ways: cache.ways });
    return [
        ...compare(cache, "misses", "Misses"),
        ...causes.flatMap(({ key, title }) => compare(cache, key, title)),
        ...(hasWritebacks(profile, cache) ? compare(cache, "writebacks", "Write-backs") : []),
        ...compare(cache, "accesses", "Accesses"),
        ...(sizes.length > 1 ? sizes : []).flatMap((own) =>
            compare(own, "misses", `Misses at ${formatSize(own.bytes)}`),
        ),
    ];
}

/**
 * @param {import("./view.js").View} view
 * @param {import("./profile.js").Baseline} baseline
 * @param {import("./profile.js").Cache} old
 */
function functionRows(view, baseline, old) {
    const { counts, functions } = view.profile;
    const paired = new Set(baseline.functions.map(([subject]) => subject));
    return [
        ...baseline.functions.map(([subject, row]) => ({
            subject,
            before: counts.tally(row, old).misses,
        })),
        ...functions
            .filter((subject) => !paired.has(subject))
            .map((subject) => ({ subject, before: 0 })),
    ]
        .map(({ subject, before }) => ({
            subject,
            before,
            after:
                typeof subject === "string"
                    ? 0
                    : counts.tally(subject.row, view.choice.cache).misses,
        }))
        .filter(({ before, after }) => before !== after)
        .sort((a, b) => Math.abs(b.after - b.before) - Math.abs(a.after - a.before))
        .slice(0, MOST_CHANGE_ROWS)
        .map(({ subject, before, after }) =>
            changeRow(
                before,
                after,
                typeof subject === "string"
                    ? subject
                    : linkButton(
                          subject.shortName,
                          () => view.choose({ scope: subject }),
                          subject.name,
                      ),
            ),
        );
}

/** @param {import("./view.js").View} view */
export function mountComparison(view) {
    const { baseline } = view.profile;
    if (!baseline) return;
    byId("comparison").hidden = false;
    Object.assign(byId("baseline"), { textContent: baseline.title, title: baseline.title });
    view.watch(() => {
        const old = counterpart(baseline, view.choice.cache);
        byId("comparison-note").textContent = old
            ? ""
            : "The earlier profile does not have this cache.";
        fillTable("changed-totals", [...CHANGE_TITLES, "Of"], totalRows(view, baseline));
        fillTable(
            "changed-functions",
            [...CHANGE_TITLES, "Function"],
            old ? functionRows(view, baseline, old) : [],
        );
    });
}
