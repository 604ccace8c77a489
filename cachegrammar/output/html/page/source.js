// One function's source, with each line's counts in the chosen cache.
import { ratio } from "./counts.js";
import { barStyle, byId, element, linkButton } from "./dom.js";
import { formatCount, formatFile } from "./format.js";
import { hasWritebacks } from "./profile.js";

/** @typedef {[title: string, key: keyof import("./counts.js").Tally]} SourceColumn */

/** No more than ../excerpt.c puts in the page. */
const CONTEXT_LINES = 4;

/** Beyond this many lines with counts, a table takes the browser too long to lay out. */
const MOST_COUNTED_LINES = 1000;

/**
 * @param {import("./view.js").View} view
 * @param {import("./profile.js").Part} part
 * @returns {Map<number, import("./counts.js").Tally>} by line, most misses first
 */
function tallyLines({ profile, choice }, { lines, firstRow }) {
    const tallied = lines.map((line, index) => ({
        line,
        tally: profile.counts.tally(firstRow + index, choice.cache),
    }));
    tallied.sort((a, b) => b.tally.misses - a.tally.misses);
    return new Map(tallied.slice(0, MOST_COUNTED_LINES).map(({ line, tally }) => [line, tally]));
}

/**
 * @param {Iterable<number>} counted
 * @param {import("./profile.js").SourceFile} file
 */
function linesWithContext(counted, file) {
    const shown = new Set(counted);
    for (const line of [...shown].filter((number) => number > 0)) {
        for (let near = line - CONTEXT_LINES; near <= line + CONTEXT_LINES; near++)
            if (file.text[near] !== undefined) shown.add(near);
    }
    return [...shown].sort((a, b) => a - b);
}

/**
 * @param {import("./counts.js").Tally | undefined} tally
 * @param {SourceColumn[]} columns
 * @param {number} mostMisses
 */
function countCells(tally, columns, mostMisses) {
    return columns.map(([, key]) => {
        const kind = key === "misses" ? "" : "minor";
        if (!tally || tally.accesses + tally[key] === 0) return element("td", { class: kind });
        const text = [formatCount(tally[key])];
        if (tally[key] === 0) return element("td", { class: `zero ${kind}` }, text);
        if (kind) return element("td", { class: kind }, text);
        return element(
            "td",
            { class: "bar", style: barStyle(ratio(tally.misses, mostMisses)) },
            text,
        );
    });
}

/**
 * @param {import("./profile.js").SourceFile} file
 * @param {Map<number, import("./counts.js").Tally>} tallies most misses first
 * @param {SourceColumn[]} columns
 * @param {Map<number, HTMLElement[]>} links to the variables of each line
 */
function sourceRows(file, tallies, columns, links) {
    const [[worstLine, worst]] = tallies;
    const shown = linesWithContext(tallies.keys(), file).filter(
        (line) => file.text[line] !== undefined || tallies.get(line)?.accesses,
    );
    return shown.flatMap((line, index) => {
        const tally = tallies.get(line);
        const text = line === 0 ? "(no line information)" : (file.text[line] ?? "");
        const kind = line === worstLine ? "worst" : tally ? "" : "idle";
        const row = element("tr", { class: kind, "data-line": line }, [
            ...countCells(tally, columns, worst.misses),
            element("th", { scope: "row" }, [line === 0 ? "" : String(line)]),
            element("td", { class: "text name" }, [text, ...(links.get(line) ?? [])]),
        ]);
        if (index === 0 || shown[index - 1] === line - 1 || file.text[line] === undefined)
            return [row];
        const gap = [...countCells(undefined, columns, 0), element("td", {}, ["⋮"]), element("td")];
        return [element("tr", { class: "gap" }, gap), row];
    });
}

/**
 * @param {import("./view.js").View} view
 * @param {import("./profile.js").ProgramFunction | undefined} subject
 */
function partsByMisses({ profile, choice }, subject) {
    return (subject?.parts ?? [])
        .map((part) => ({
            part,
            misses: part.lines.reduce(
                (sum, _, index) =>
                    sum + profile.counts.tally(part.firstRow + index, choice.cache).misses,
                0,
            ),
        }))
        .sort((a, b) => b.misses - a.misses);
}

export class SourcePane {
    #view;
    /** @type {import("./profile.js").Part | undefined} */
    #shown;
    /** @type {import("./profile.js").Part | undefined} */
    #picked;
    #linksOf;
    /** @type {import("./profile.js").ProgramFunction | undefined} */
    #subject;

    /**
     * @param {import("./view.js").View} view
     * @param {(subject: import("./profile.js").ProgramFunction, path: string) => Map<number, HTMLElement[]>} linksOf
     */
    constructor(view, linksOf) {
        this.#view = view;
        this.#linksOf = linksOf;
    }

    /**
     * @param {string} path of a file of the function that is shown
     * @param {number} line
     */
    showLine(path, line) {
        this.#picked = this.#subject?.parts.find(({ file }) => file.path === path);
        this.draw(this.#subject);
        const row = byId("source").querySelector(`[data-line="${line}"]`);
        row?.classList.add("chosen");
        row?.scrollIntoView({ block: "center" });
    }

    /** @param {import("./profile.js").ProgramFunction | undefined} subject */
    draw(subject) {
        this.#subject = subject;
        const parts = partsByMisses(this.#view, subject);
        const part = (parts.find((other) => other.part === this.#picked) ?? parts.at(0))?.part;
        const path = part?.file.path ?? subject?.path ?? "???";
        byId("source-function").textContent = subject?.shortName ?? "Source";
        byId("source-name").textContent =
            subject && subject.name !== subject.shortName ? subject.name : "";
        byId("source-file").textContent = path === "???" ? "" : path;
        byId("source-parts").replaceChildren(
            ...(parts.length > 1 ? parts : []).map((other) =>
                this.#partButton(other, other.part === part),
            ),
        );
        if (subject && part) {
            this.#drawLines(subject, part);
            if (part !== this.#shown) this.#centreWorstLine();
        } else {
            byId("source-note").textContent = subject
                ? "It has no counts of its own."
                : "No function to show.";
            byId("source").replaceChildren();
        }
        this.#shown = part;
    }

    /**
     * @param {{part: import("./profile.js").Part, misses: number}} choice
     * @param {boolean} isShown
     */
    #partButton({ part, misses }, isShown) {
        const { path } = part.file;
        const button = linkButton(
            `${formatFile(path) || path} (${formatCount(misses)})`,
            () => {
                this.#picked = part;
                this.draw(this.#subject);
                const again = byId("source-parts").querySelector('[aria-pressed="true"]');
                if (again instanceof HTMLElement) again.focus();
            },
            path,
        );
        button.setAttribute("aria-pressed", String(isShown));
        return button;
    }

    /**
     * @param {import("./profile.js").ProgramFunction} subject
     * @param {import("./profile.js").Part} part
     */
    #drawLines(subject, part) {
        /** @type {SourceColumn[]} */
        const columns = [
            ["Misses", "misses"],
            ["Accesses", "accesses"],
        ];
        if (hasWritebacks(this.#view.profile, this.#view.choice.cache))
            columns.push(["Write-backs", "writebacks"]);
        const tallies = tallyLines(this.#view, part);
        const cut =
            tallies.size < part.lines.length
                ? `Of ${formatCount(part.lines.length)} lines, these ${formatCount(tallies.size)} miss most.`
                : "";
        const heads = [
            ...columns.map(([title, key]) =>
                element("th", { class: key === "misses" ? "" : "minor" }, [title]),
            ),
            element("th", {}, ["Line"]),
            element("th", { class: "text" }, ["Source"]),
        ];
        const links = this.#linksOf(subject, part.file.path);
        byId("source-note").textContent = `${part.file.note} ${cut}`.trim();
        byId("source").replaceChildren(
            element("thead", {}, [element("tr", {}, heads)]),
            element("tbody", {}, sourceRows(part.file, tallies, columns, links)),
        );
    }

    #centreWorstLine() {
        const frame = byId("source-frame");
        const worst = frame.querySelector(".worst");
        if (worst instanceof HTMLElement)
            frame.scrollTo(0, worst.offsetTop - frame.clientHeight / 2);
    }
}
