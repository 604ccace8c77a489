// The functions in the order, and under the filter, that the reader asked for.

/**
 * @typedef {object} Ranked
 * @property {import("./profile.js").ProgramFunction} subject
 * @property {import("./counts.js").Tally} tally
 * @property {number} inclusive its misses with those of all that it calls
 */

/** @typedef {"name" | "inclusive" | keyof import("./counts.js").Tally} SortKey */

/**
 * Leaves out functions that made no access to this cache.
 * @param {import("./profile.js").Profile} profile
 * @param {import("./profile.js").Cache} cache
 * @param {import("./calltree.js").CallTree} tree
 * @returns {Ranked[]}
 */
export function tallyFunctions(profile, cache, tree) {
    const withCallees = tree.missesIn(cache).inclusive;
    return profile.functions
        .map((subject) => ({
            subject,
            tally: profile.counts.tally(subject.row, cache),
            inclusive: withCallees.get(subject) ?? 0,
        }))
        .filter(
            ({ tally, inclusive }) =>
                inclusive + tally.accesses + tally.writebacks + tally.bytesOut > 0,
        );
}

/**
 * @param {Ranked[]} entries
 * @param {string} filter words that must all occur in the name or the file, in any case
 * @param {SortKey} key
 * @param {boolean} descending
 */
export function rankFunctions(entries, filter, key, descending) {
    const words = filter.toLowerCase().split(" ").filter(Boolean);
    /** @param {Ranked} entry */
    const matches = ({ subject }) =>
        words.every((word) => `${subject.name} ${subject.path}`.toLowerCase().includes(word));
    /** @param {Ranked} entry */
    const valueOf = ({ subject, tally, inclusive }) =>
        key === "name"
            ? subject.shortName.toLowerCase()
            : key === "inclusive"
              ? inclusive
              : tally[key];
    const sign = descending ? -1 : 1;
    return entries
        .filter(matches)
        .map((entry) => ({ entry, value: valueOf(entry) }))
        .sort(
            (a, b) =>
                sign * (+(a.value > b.value) - +(a.value < b.value)) ||
                b.entry.tally.misses - a.entry.tally.misses,
        )
        .map(({ entry }) => entry);
}
