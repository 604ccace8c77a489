// The variables that miss most, and the source lines that use the chosen one.
import { ratio } from "./counts.js";
import { byId, element, fillTable, linkButton } from "./dom.js";
import { formatCount, formatFile, formatPercent } from "./format.js";

const MOST_VARIABLE_ROWS = 200;
const MOST_LINKS_OF_LINE = 3;
const USE_TITLES = ["Misses", "Accesses", "Write-backs", "Line use"];

/**
 * Those that were accessed, most misses first.
 * @template {{row: number}} T
 * @param {import("./view.js").View} view
 * @param {T[]} items
 */
function rankByMisses({ profile, choice }, items) {
    return items
        .map((item) => ({ item, tally: profile.counts.tally(item.row, choice.cache) }))
        .filter(({ tally }) => tally.accesses > 0)
        .sort((a, b) => b.tally.misses - a.tally.misses);
}

/** @param {import("./counts.js").Tally} tally */
function useCells({ misses, accesses, writebacks, usedBytes, fetchedBytes }) {
    const use = fetchedBytes > 0 ? formatPercent(ratio(usedBytes, fetchedBytes)) : "";
    const texts = [...[misses, accesses, writebacks].map(formatCount), use];
    return texts.map((text) => element("td", {}, [text]));
}

export class VariableTables {
    #view;
    /** @type {import("./profile.js").Variable | undefined} */
    #chosen;
    /** @type {(use: import("./profile.js").Use) => void} */
    onLineChosen = () => undefined;

    /** @param {import("./view.js").View} view */
    constructor(view) {
        this.#view = view;
        view.watch(() => this.#draw());
    }

    /**
     * For each of the function's lines in the file, links to the variables that miss most there.
     * @param {import("./profile.js").ProgramFunction} subject
     * @param {string} path
     */
    linksOf(subject, path) {
        /** @type {Map<number, HTMLElement[]>} */
        const links = new Map();
        const uses = this.#view.profile.uses.filter(
            (use) => use.subject === subject && use.path === path,
        );
        for (const { item } of rankByMisses(this.#view, uses)) {
            const earlier = links.get(item.line) ?? [];
            const link = linkButton(item.variable.name, () => this.#choose(item.variable));
            links.set(item.line, [...earlier, link].slice(0, MOST_LINKS_OF_LINE));
        }
        return links;
    }

    /** @param {import("./profile.js").Variable} variable */
    #choose(variable) {
        this.#chosen = variable;
        this.#draw();
        const row = byId("variables").querySelector(".chosen");
        row?.scrollIntoView({ block: "nearest" });
        row?.querySelector("button")?.focus();
    }

    #draw() {
        const { profile, choice } = this.#view;
        const ranked =
            choice.cache.stream === "I" ? [] : rankByMisses(this.#view, profile.variables);
        byId("data").hidden = ranked.length === 0;
        const chosen = this.#chosen ?? ranked[0]?.item;
        const rows = ranked
            .filter(({ item }, place) => place < MOST_VARIABLE_ROWS || item === chosen)
            .map(({ item, tally }) =>
                element("tr", { class: item === chosen ? "chosen" : "" }, [
                    ...useCells(tally),
                    element("td", {}, [item.bytes > 0 ? formatCount(item.bytes) : ""]),
                    element("td", {}, [item.kind]),
                    element("td", { class: "text" }, [
                        linkButton(item.name, () => this.#choose(item)),
                    ]),
                ]),
            );
        byId("variable-count").textContent =
            (rows.length < ranked.length ? `${formatCount(rows.length)} of ` : "") +
            formatCount(ranked.length);
        fillTable("variables", [...USE_TITLES, "Bytes", "Kind", "Variable"], rows);
        this.#drawUses(chosen);
    }

    /** @param {import("./profile.js").Variable | undefined} chosen */
    #drawUses(chosen) {
        const uses = this.#view.profile.uses.filter(({ variable }) => variable === chosen);
        const rows = rankByMisses(this.#view, uses)
            .slice(0, MOST_VARIABLE_ROWS)
            .map(({ item, tally }) => {
                const { subject, path, line } = item;
                const place = line > 0 ? ` (${formatFile(path)}:${line})` : "";
                const link = linkButton(subject.shortName + place, () => this.onLineChosen(item));
                return element("tr", {}, [
                    ...useCells(tally),
                    element("td", { class: "text" }, [link]),
                ]);
            });
        byId("uses-variable").textContent = chosen?.name ?? "";
        fillTable("uses", [...USE_TITLES, "Line"], rows);
    }
}
