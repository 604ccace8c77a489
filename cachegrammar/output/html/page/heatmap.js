// The miss rate of every cache of the sweep, as a grid that chooses a cache by pointer or keys.
import { byId, element } from "./dom.js";
import { formatBytesShort, formatCache, formatPercent } from "./format.js";
import { distinctValues, sweepOf } from "./profile.js";
import { pointAtCaches } from "./tooltip.js";

const SHADES = 10;
const FIRST_HOT_SHADE = 7;

/** The shades span a factor between these: a small difference must not look dramatic, and one cache
 * with next to no misses must not make all others look alike. */
const LEAST_SPAN = 8;
const MOST_SPAN = 2000;

/** @type {Record<string, ["sets" | "ways", number] | undefined>} */
const HEAT_MOVES = {
    ArrowLeft: ["ways", -1],
    ArrowRight: ["ways", 1],
    ArrowUp: ["sets", -1],
    ArrowDown: ["sets", 1],
    Home: ["ways", -Infinity],
    End: ["ways", Infinity],
    PageUp: ["sets", -Infinity],
    PageDown: ["sets", Infinity],
};

/** @param {number} rate as a percentage of at most four characters */
function cellLabel(rate) {
    const percent = rate * 100;
    if (percent === 0) return "0";
    if (percent >= 9.95) return percent.toFixed(0);
    if (percent >= 0.995) return percent.toFixed(1);
    return percent >= 0.0005 ? percent.toFixed(percent >= 0.00995 ? 2 : 3).slice(1) : "≈0";
}

/**
 * @param {number[]} rates
 * @param {boolean} logarithmic
 * @returns {(rate: number) => number}
 */
function shading(rates, logarithmic) {
    const high = Math.max(...rates);
    const low = Math.max(high / MOST_SPAN, Math.min(...rates.filter((rate) => rate > 0)));
    const span = Math.log(Math.max(high / low, LEAST_SPAN));
    return (rate) => {
        if (rate < low) return 0;
        const fraction = logarithmic ? Math.log(rate / low) / span : rate / high;
        return Math.min(SHADES - 1, Math.floor(fraction * SHADES));
    };
}

export class HeatMap {
    #view;
    #table = byId("heat");
    /** @type {Map<import("./profile.js").Cache, HTMLElement>} */
    #cells = new Map();
    /** @type {{key: "sets" | "ways", value: number, node: HTMLElement}[]} */
    #heads = [];

    /** @param {import("./view.js").View} view */
    constructor(view) {
        this.#view = view;
        this.#table.addEventListener("keydown", (event) => this.#move(event));
        pointAtCaches(
            view,
            this.#table,
            ({ target }) => [...this.#cells].find(([, cell]) => cell === target)?.[0],
        );
        view.watch(() => {
            if (!this.#cells.has(view.choice.cache)) this.#build();
            this.#paint();
        });
    }

    /**
     * @param {"sets" | "ways"} key
     * @param {number} value
     */
    #head(key, value) {
        const node = element("th", { scope: key === "sets" ? "row" : "col" }, [String(value)]);
        this.#heads.push({ key, value, node });
        return node;
    }

    /** A reference cache outside the sweep adds a row or a column that is otherwise empty. */
    #build() {
        const sweep = sweepOf(this.#view.profile, this.#view.choice.cache);
        const allWays = distinctValues(sweep, "ways");
        this.#cells = new Map(
            sweep.map((cache) => [
                cache,
                element("td", { "data-size": formatBytesShort(cache.bytes) }),
            ]),
        );
        this.#heads = [];
        const rows = distinctValues(sweep, "sets").map((sets) => {
            const cells = allWays.map(() => element("td"));
            for (const [cache, cell] of this.#cells)
                if (cache.sets === sets) cells[allWays.indexOf(cache.ways)] = cell;
            return element("tr", {}, [this.#head("sets", sets), ...cells]);
        });
        const heads = allWays.map((ways) => this.#head("ways", ways));
        this.#table.replaceChildren(
            element("thead", {}, [element("tr", {}, [element("td"), ...heads])]),
            element("tbody", {}, rows),
        );
    }

    #paint() {
        const { cache: chosen, logScale: logarithmic } = this.#view.choice;
        const cells = [...this.#cells];
        const rates = cells.map(([cache]) => this.#view.tally(cache).missRate);
        const shadeOf = shading(rates, logarithmic);
        cells.forEach(([cache, cell], index) => {
            const shade = shadeOf(rates[index]);
            cell.textContent = cellLabel(rates[index]);
            cell.style.background = `var(--heat-${shade})`;
            cell.classList.toggle("hot", shade >= FIRST_HOT_SHADE);
            cell.tabIndex = cache === chosen ? 0 : -1;
            cell.setAttribute("aria-selected", String(cache === chosen));
            cell.setAttribute(
                "aria-label",
                `${formatCache(cache)}: ${formatPercent(rates[index])}`,
            );
        });
        for (const { key, value, node } of this.#heads)
            node.classList.toggle("chosen", chosen[key] === value);
    }

    /** @param {KeyboardEvent} event */
    #move(event) {
        const move = HEAT_MOVES[event.key];
        if (!move || event.altKey) return;
        event.preventDefault();
        const [along, steps] = move;
        const across = along === "sets" ? "ways" : "sets";
        const from = this.#view.choice.cache;
        const line = [...this.#cells.keys()].filter((cache) => cache[across] === from[across]);
        const cache = line[Math.max(0, Math.min(line.length - 1, line.indexOf(from) + steps))];
        this.#view.choose({ cache });
        this.#cells.get(cache)?.focus();
    }
}
