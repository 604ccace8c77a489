// Reads the packed counts that ../pack.h describes. They stay packed: one cache's counts for one
// row are a short sum, so a large profile needs no matrix of rows times caches.

/**
 * What one row counted in one cache.
 * @typedef {object} Tally
 * @property {number} accesses
 * @property {number} instructions in the first level: its fetches, and those that bypass it
 * @property {number} writes
 * @property {number} misses
 * @property {number} writeMisses
 * @property {number} missRate
 * @property {number} writebacks
 * @property {number} fills
 * @property {number} bytesIn
 * @property {number} bytesOut
 * @property {number} compulsory
 * @property {number} capacity
 * @property {number} conflict negative where a fully associative cache would miss more
 * @property {number} pseudonyms
 * @property {number} prefetches
 * @property {number} prefetchesUsed
 * @property {number} fetchedBytes
 * @property {number} usedBytes
 * @property {number} missMargin only the whole program has this and the rest
 * @property {number} leastMisses over several seeds
 * @property {number} greatestMisses
 */

/** As `enum counter` in setup/grid.h. */
const COUNTER = {
    fetches: 0,
    reads: 1,
    writes: 2,
    fetchMisses: 3,
    readMisses: 4,
    writeMisses: 5,
    writebacks: 6,
    fills: 7,
    bytesIn: 8,
    bytesOut: 9,
    compulsory: 10,
    capacity: 11,
    pseudonyms: 12,
    missMargin: 13,
    prefetches: 15,
    prefetchesUsed: 16,
    leastMisses: 17,
    greatestMisses: 19,
    fetchedBytes: 20,
    usedBytes: 21,
    bypassedFetches: 22,
};
const SLOTS_PER_GRID = 24;
const PLACES_PER_LEVEL = 64;

export const WHOLE_PROGRAM_ROW = 0;

/**
 * @param {number} part
 * @param {number} whole
 */
export function ratio(part, whole) {
    return whole === 0 ? 0 : part / whole;
}

export class Counts {
    #bytes;
    #at = 0;
    /** @type {number[]} */
    #rowStarts = [];
    #sums = new Float64Array(SLOTS_PER_GRID);

    /** @param {Uint8Array} bytes */
    constructor(bytes) {
        this.#bytes = bytes;
        while (this.#at < bytes.length) {
            this.#rowStarts.push(this.#at);
            while (this.#next() !== 0) this.#at = this.#seriesEnd();
        }
    }

    /**
     * @param {number} row
     * @param {import("./profile.js").Cache} cache
     * @returns {Tally}
     */
    tally(row, cache) {
        const sums = this.#sums.fill(0);
        this.#at = this.#rowStarts[row];
        for (let slot = this.#next(); slot !== 0; slot = this.#next()) {
            const end = this.#seriesEnd();
            const counter = slot - 1 - cache.grid * SLOTS_PER_GRID;
            if (counter >= 0 && counter < SLOTS_PER_GRID) sums[counter] = this.#sum(end, cache);
            this.#at = end;
        }
        const accesses = sums[COUNTER.fetches] + sums[COUNTER.reads] + sums[COUNTER.writes];
        const misses =
            sums[COUNTER.fetchMisses] + sums[COUNTER.readMisses] + sums[COUNTER.writeMisses];
        return {
            accesses,
            instructions: sums[COUNTER.fetches] + sums[COUNTER.bypassedFetches],
            writes: sums[COUNTER.writes],
            misses,
            writeMisses: sums[COUNTER.writeMisses],
            missRate: ratio(misses, accesses),
            writebacks: sums[COUNTER.writebacks],
            fills: sums[COUNTER.fills],
            bytesIn: sums[COUNTER.bytesIn],
            bytesOut: sums[COUNTER.bytesOut],
            compulsory: sums[COUNTER.compulsory],
            capacity: sums[COUNTER.capacity],
            conflict: misses - sums[COUNTER.compulsory] - sums[COUNTER.capacity],
            pseudonyms: sums[COUNTER.pseudonyms],
            prefetches: sums[COUNTER.prefetches],
            prefetchesUsed: sums[COUNTER.prefetchesUsed],
            fetchedBytes: sums[COUNTER.fetchedBytes],
            usedBytes: sums[COUNTER.usedBytes],
            missMargin: sums[COUNTER.missMargin],
            leastMisses: sums[COUNTER.leastMisses],
            greatestMisses: sums[COUNTER.greatestMisses],
        };
    }

    /** Multiplies, because JavaScript's shifts have only 32 bits. */
    #next() {
        let value = 0;
        for (let scale = 1; ; scale *= 128) {
            const byte = this.#bytes[this.#at++];
            value += (byte & 127) * scale;
            if (!(byte & 128)) return value;
        }
    }

    #seriesEnd() {
        const length = this.#next();
        return this.#at + length;
    }

    /**
     * @param {number} end
     * @param {import("./profile.js").Cache} cache
     */
    #sum(end, cache) {
        const levelStart = cache.level * PLACES_PER_LEVEL;
        let sum = 0;
        let place = 0;
        while (this.#at < end) {
            place += this.#next();
            if (place > levelStart + cache.column) break;
            const step = this.#next();
            if (place > levelStart || place % PLACES_PER_LEVEL === 0)
                sum += step % 2 ? -(step + 1) / 2 : step / 2;
        }
        return sum;
    }
}
