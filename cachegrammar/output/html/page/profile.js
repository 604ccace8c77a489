// Unpacks the profile that the command put in the page.
import { Counts, WHOLE_PROGRAM_ROW } from "./counts.js";
import { byId } from "./dom.js";

/**
 * The JSON that ../outline.c writes.
 * @typedef {object} Outline
 * @property {string} title
 * @property {[string, string][]} properties
 * @property {boolean} hasCauses
 * @property {boolean} hasPseudonyms
 * @property {boolean} hasMargins
 * @property {[string, string][]} remarks label and text, unless the run was whole and successful
 * @property {string} estimate how the counts were estimated; empty if they are exact
 * @property {Grid[]} grids
 * @property {{stream: string, sets: number, ways: number, lineBytes: number}[]} references
 * @property {SourceFile[]} files
 * @property {PackedFunction[]} functions elsewhere they are known by their places here
 * @property {number} emptyRow
 * @property {{firstRow: number, nodes: [parent: number, subject: number][]}} tree without its root
 * @property {[caller: number, callee: number, calls: number][]} calls
 * @property {Variable[]} variables
 * @property {[variable: number, subject: number, path: string, line: number, row: number][]} uses
 * @property {PackedBaseline} [baseline]
 */

/**
 * @typedef {object} PackedFunction
 * @property {string} name
 * @property {string} [shortName]
 * @property {string} path
 * @property {number} [row]
 * @property {{file: number, firstRow: number, lines: number[]}[]} parts
 */

/**
 * @typedef {object} PackedBaseline
 * @property {string} title
 * @property {Grid[]} grids
 * @property {boolean} hasCauses
 * @property {number} row
 * @property {[row: number, subject: number | string][]} functions one that is gone has only a name
 */

/**
 * @typedef {object} Grid
 * @property {string} stream
 * @property {number} lineBytes
 * @property {number} firstSets
 * @property {number} setCounts
 * @property {number} firstWays
 * @property {number} wayCounts
 */

/**
 * @typedef {object} SourceFile
 * @property {string} path
 * @property {string} note why the text is missing or doubtful
 * @property {Record<number, string | undefined>} text by line number
 */

/**
 * @typedef {object} Cache
 * @property {string} stream
 * @property {number} bytes
 * @property {number} ways
 * @property {number} lineBytes
 * @property {number} sets
 * @property {number} grid
 * @property {number} level
 * @property {number} column
 */

/**
 * @typedef {object} ProgramFunction
 * @property {string} name
 * @property {string} shortName
 * @property {string} path of the file that defines it
 * @property {Part[]} parts
 * @property {number} row
 */

/**
 * A function's lines in one file.
 * @typedef {object} Part
 * @property {SourceFile} file
 * @property {number[]} lines ascending
 * @property {number} firstRow
 */

/**
 * The profile that this one is compared with. Its rows are among the same counts.
 * @typedef {object} Baseline
 * @property {string} title
 * @property {Cache[]} caches
 * @property {boolean} hasCauses
 * @property {number} row
 * @property {[subject: ProgramFunction | string, row: number][]} functions
 */

/**
 * @typedef {object} Variable
 * @property {string} name
 * @property {string} kind
 * @property {number} bytes
 * @property {number} row
 */

/**
 * The accesses of one source line to one variable.
 * @typedef {object} Use
 * @property {Variable} variable
 * @property {ProgramFunction} subject
 * @property {string} path
 * @property {number} line
 * @property {number} row
 */

/**
 * @typedef {object} Profile
 * @property {string} title
 * @property {[string, string][]} properties
 * @property {boolean} hasCauses
 * @property {boolean} hasPseudonyms
 * @property {boolean} hasMargins
 * @property {[string, string][]} remarks label and text, unless the run was whole and successful
 * @property {string} estimate how the counts were estimated; empty if they are exact
 * @property {Cache[]} caches smallest first
 * @property {Cache[]} references
 * @property {ProgramFunction[]} functions
 * @property {Variable[]} variables
 * @property {Use[]} uses
 * @property {Outline["tree"]} tree
 * @property {Outline["calls"]} calls
 * @property {number} emptyRow
 * @property {Baseline} [baseline]
 * @property {Counts} counts
 */

/** @type {Record<string, string>} in the order that they are offered */
export const STREAM_TITLES = {
    D: "Data",
    U: "Unified",
    I: "Instructions",
    L2: "Second level",
    LL: "Last level",
};

/** @param {string} id of an element that holds zlib data in base64 */
function unpack(id) {
    const text = atob(byId(id).textContent ?? "");
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

/**
 * @param {Grid} grid
 * @param {number} index
 * @returns {Cache[]}
 */
function cachesOfGrid({ stream, lineBytes, ...grid }, index) {
    const caches = [];
    for (let level = 0; level < grid.setCounts; level++) {
        for (let column = 0; column < grid.wayCounts; column++) {
            const sets = grid.firstSets * 2 ** level;
            const ways = grid.firstWays + column;
            const bytes = sets * ways * lineBytes;
            caches.push({ stream, bytes, ways, lineBytes, sets, grid: index, level, column });
        }
    }
    return caches;
}

/**
 * @param {Outline} outline
 * @returns {ProgramFunction[]}
 */
function functionsOf({ functions, files, emptyRow }) {
    return functions.map(({ name, shortName, path, row, parts }) => ({
        name,
        shortName: shortName ?? name,
        path,
        row: row ?? emptyRow,
        parts: parts.map((part) => ({ ...part, file: files[part.file] })),
    }));
}

/**
 * @param {PackedBaseline} packed
 * @param {ProgramFunction[]} functions
 * @returns {Baseline}
 */
function baselineOf(packed, functions) {
    return {
        ...packed,
        caches: packed.grids.flatMap(cachesOfGrid),
        functions: packed.functions.map(([row, subject]) => [
            typeof subject === "number" ? functions[subject] : subject,
            row,
        ]),
    };
}

/**
 * @param {Cache[]} caches
 * @param {Partial<Cache>} wanted
 */
export function cachesWith(caches, wanted) {
    const keys = /** @type {(keyof Cache)[]} */ (Object.keys(wanted));
    return caches.filter((cache) => keys.every((key) => cache[key] === wanted[key]));
}

/**
 * The caches that the charts show together with this one.
 * @param {Profile} profile
 * @param {Cache} cache
 */
export function sweepOf(profile, { stream, lineBytes }) {
    return cachesWith(profile.caches, { stream, lineBytes });
}

/**
 * @param {Cache[]} caches
 * @param {"bytes" | "ways" | "sets" | "lineBytes"} key
 */
export function distinctValues(caches, key) {
    return [...new Set(caches.map((cache) => cache[key]))].sort((a, b) => a - b);
}

/**
 * @param {Profile} profile
 * @param {Cache} cache
 */
export function hasWritebacks(profile, cache) {
    return cache.stream === "D" || profile.counts.tally(WHOLE_PROGRAM_ROW, cache).writebacks > 0;
}

/** @returns {Promise<Profile>} */
export async function loadProfile() {
    /** @type {[Outline, ArrayBuffer]} */
    const [outline, packed] = await Promise.all([
        unpack("outline-data").json(),
        unpack("counts-data").arrayBuffer(),
    ]);
    const caches = outline.grids.flatMap(cachesOfGrid).sort((a, b) => a.bytes - b.bytes);
    const functions = functionsOf(outline);
    return {
        title: outline.title,
        properties: outline.properties,
        hasCauses: outline.hasCauses,
        hasPseudonyms: outline.hasPseudonyms,
        hasMargins: outline.hasMargins,
        remarks: outline.remarks,
        estimate: outline.estimate,
        caches,
        references: outline.references.flatMap((reference) => cachesWith(caches, reference)),
        functions,
        variables: outline.variables,
        uses: outline.uses.map(([variable, subject, path, line, row]) => ({
            variable: outline.variables[variable],
            subject: functions[subject],
            path,
            line,
            row,
        })),
        tree: outline.tree,
        calls: outline.calls,
        emptyRow: outline.emptyRow,
        baseline: outline.baseline && baselineOf(outline.baseline, functions),
        counts: new Counts(new Uint8Array(packed)),
    };
}
