// What the reader has chosen. It is mirrored in the address, so that a link opens the same view.
import { WHOLE_PROGRAM_ROW } from "./counts.js";
import { STREAM_TITLES, cachesWith, sweepOf } from "./profile.js";

/**
 * @typedef {object} Choice
 * @property {import("./profile.js").Cache} cache
 * @property {import("./profile.js").ProgramFunction | null} scope null for the whole program
 * @property {boolean} logScale
 */

/** Browsers limit how often the address may change, and a held key would pass that limit. */
const ADDRESS_DELAY_MS = 200;

export class View {
    /** @type {(() => void)[]} */
    #listeners = [];
    #addressTimer = 0;

    /** @param {import("./profile.js").Profile} profile */
    constructor(profile) {
        this.profile = profile;
        this.streams = Object.keys(STREAM_TITLES).filter((stream) =>
            profile.caches.some((cache) => cache.stream === stream),
        );
        this.choice = this.#readAddress();
        addEventListener("hashchange", () => this.choose(this.#readAddress()));
    }

    /** @param {() => void} listener called now, and after each change */
    watch(listener) {
        this.#listeners.push(listener);
        listener();
    }

    /** @param {Partial<Choice>} change */
    choose(change) {
        this.choice = { ...this.choice, ...change };
        for (const listener of this.#listeners) listener();
        clearTimeout(this.#addressTimer);
        this.#addressTimer = setTimeout(() => this.#writeAddress(), ADDRESS_DELAY_MS);
    }

    /** @param {import("./profile.js").Cache} cache counted for the chosen scope */
    tally(cache) {
        return this.profile.counts.tally(this.choice.scope?.row ?? WHOLE_PROGRAM_ROW, cache);
    }

    /** @param {import("./profile.js").Cache} cache counted for the whole program */
    total(cache) {
        return this.profile.counts.tally(WHOLE_PROGRAM_ROW, cache);
    }

    /**
     * The reference cache. If it lies outside the sweep it has no curves, and the nearest in the
     * sweep takes its place.
     * @param {string} stream
     */
    startingCache(stream) {
        const caches = cachesWith(this.profile.caches, { stream });
        const wanted = cachesWith(this.profile.references, { stream })[0] ?? caches[0];
        if (sweepOf(this.profile, wanted).length > 1) return wanted;
        /** @param {import("./profile.js").Cache} cache */
        const distance = ({ bytes, ways, lineBytes }) =>
            2 * Math.abs(Math.log2(bytes / wanted.bytes)) +
            Math.abs(Math.log2(ways / wanted.ways)) +
            Math.abs(Math.log2(lineBytes / wanted.lineBytes));
        const others = caches.filter((cache) => cache !== wanted);
        return others.sort((a, b) => distance(a) - distance(b))[0] ?? wanted;
    }

    /** @returns {Choice} */
    #readAddress() {
        const fields = new URLSearchParams(location.hash.slice(1));
        const stream =
            this.streams.find((name) => name === fields.get("stream")) ?? this.streams[0];
        const [bytes, ways, lineBytes] = (fields.get("cache") ?? "").split(",").map(Number);
        const [cache] = cachesWith(this.profile.caches, { stream, bytes, ways, lineBytes });
        const named = this.profile.functions.filter(({ name, shortName }) =>
            [name, shortName].includes(fields.get("function") ?? ""),
        );
        return {
            cache: cache ?? this.startingCache(stream),
            scope: named.find(({ path }) => path === fields.get("file")) ?? named[0] ?? null,
            logScale: fields.get("scale") !== "linear",
        };
    }

    #writeAddress() {
        const { cache, scope, logScale } = this.choice;
        const fields = [
            `stream=${cache.stream}`,
            `cache=${cache.bytes},${cache.ways},${cache.lineBytes}`,
        ];
        if (scope)
            fields.push(String(new URLSearchParams({ function: scope.name, file: scope.path })));
        if (!logScale) fields.push("scale=linear");
        history.replaceState(null, "", "#" + fields.join("&"));
    }
}
