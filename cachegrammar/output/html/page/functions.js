// The sortable function table. Only the rows in sight exist, so its length costs nothing.
import { functionColumns } from "./columns.js";
import { byId, byIdAs, element } from "./dom.js";
import { formatCount } from "./format.js";
import { rankFunctions, tallyFunctions } from "./ranking.js";

const ROW_HEIGHT = 26;
const SPARE_ROWS = 10;

export class FunctionTable {
    #view;
    #tree;
    #onRanked;
    #frame = byId("functions");
    #body = byId("function-rows");
    #filter = byIdAs("filter", HTMLInputElement);
    /** @type {import("./profile.js").Cache | null} */
    #talliedFor = null;
    /** @type {import("./ranking.js").Ranked[]} */
    #tallied = [];
    /** @type {import("./ranking.js").Ranked[]} */
    #ranked = [];
    /** @type {import("./columns.js").Column[]} */
    #columns = [];
    /** @type {import("./ranking.js").SortKey} */
    #sortKey = "misses";
    #descending = true;
    #drawn = { first: 0, end: 0 };

    /**
     * @param {import("./view.js").View} view
     * @param {import("./calltree.js").CallTree} tree
     * @param {(first: import("./profile.js").ProgramFunction | undefined) => void} onRanked
     */
    constructor(view, tree, onRanked) {
        this.#tree = tree;
        this.#view = view;
        this.#onRanked = onRanked;
        this.#frame.style.setProperty("--row-height", `${ROW_HEIGHT}px`);
        this.#frame.addEventListener("scroll", () => this.#followSight());
        this.#frame.addEventListener("keydown", (event) => this.#move(event));
        new ResizeObserver(() => this.#followSight()).observe(this.#frame);
        this.#mountFilter();
        view.watch(() => {
            if (this.#talliedFor !== view.choice.cache) this.#tally();
            this.#reveal();
            this.#drawRows();
        });
    }

    #mountFilter() {
        this.#filter.addEventListener("input", () => this.#rankFromTop());
        this.#filter.addEventListener("keydown", (event) => {
            if (event.key !== "Enter" && event.key !== "ArrowDown") return;
            event.preventDefault();
            this.#frame.focus();
            this.#chooseRow(0);
        });
        addEventListener("keydown", (event) => {
            if (event.key !== "/" || event.target === this.#filter) return;
            event.preventDefault();
            this.#filter.focus();
            this.#filter.select();
        });
    }

    #tally() {
        const { cache } = this.#view.choice;
        this.#talliedFor = cache;
        this.#tallied = tallyFunctions(this.#view.profile, cache, this.#tree);
        this.#columns = functionColumns(this.#view);
        if (!this.#columns.some(({ key }) => key === this.#sortKey)) this.#sortKey = "misses";
        const longest = formatCount(this.#view.total(cache).accesses).length;
        this.#frame.style.setProperty("--count-length", String(longest));
        byId("function-head").replaceChildren(
            ...this.#columns.map((column) => this.#headCell(column)),
        );
        this.#rank();
    }

    /** @param {import("./columns.js").Column} column */
    #headCell({ title, kind, key }) {
        const cell = element("div", { class: kind, role: "columnheader" }, [title]);
        if (!key) return cell;
        const button = element("button", { type: "button" }, [title]);
        button.addEventListener("click", () => {
            this.#descending = key === this.#sortKey ? !this.#descending : key !== "name";
            this.#sortKey = key;
            this.#rankFromTop();
        });
        cell.replaceChildren(button);
        return cell;
    }

    #rank() {
        this.#ranked = rankFunctions(
            this.#tallied,
            this.#filter.value,
            this.#sortKey,
            this.#descending,
        );
        const [shown, all] = [this.#ranked.length, this.#tallied.length];
        byId("function-count").textContent =
            (shown < all ? `${formatCount(shown)} of ` : "") + formatCount(all);
        this.#frame.setAttribute("aria-rowcount", String(shown + 1));
        this.#body.style.height = `${shown * ROW_HEIGHT}px`;
        this.#columns.forEach(({ key }, index) => {
            const order = this.#descending ? "descending" : "ascending";
            const cell = byId("function-head").children[index];
            if (key === this.#sortKey) cell.setAttribute("aria-sort", order);
            else cell.removeAttribute("aria-sort");
        });
        this.#onRanked(this.#ranked[0]?.subject);
    }

    #rankFromTop() {
        this.#rank();
        this.#frame.scrollTop = 0;
        this.#drawRows();
    }

    #chosenIndex() {
        return this.#ranked.findIndex(({ subject }) => subject === this.#view.choice.scope);
    }

    #rowsInSight() {
        return Math.floor(this.#frame.clientHeight / ROW_HEIGHT) - 1;
    }

    #reveal() {
        const index = this.#chosenIndex();
        if (index < 0) return;
        const least = (index + 1 - this.#rowsInSight()) * ROW_HEIGHT;
        this.#frame.scrollTop = Math.min(
            Math.max(this.#frame.scrollTop, least),
            index * ROW_HEIGHT,
        );
    }

    /** Leaves the rows alone while it can: replacing one under the pointer would lose a click. */
    #followSight() {
        const top = Math.floor(this.#frame.scrollTop / ROW_HEIGHT);
        if (top < this.#drawn.first || top + this.#rowsInSight() + 2 > this.#drawn.end)
            this.#drawRows();
    }

    #drawRows() {
        const top = Math.floor(this.#frame.scrollTop / ROW_HEIGHT);
        const first = Math.max(0, top - SPARE_ROWS);
        this.#drawn = { first, end: top + this.#rowsInSight() + SPARE_ROWS };
        const entries = this.#ranked.slice(first, this.#drawn.end);
        this.#body.replaceChildren(
            ...entries.map((entry, offset) => this.#row(entry, first + offset)),
        );
        const active = this.#body.querySelector('[aria-selected="true"]');
        if (active) this.#frame.setAttribute("aria-activedescendant", active.id);
        else this.#frame.removeAttribute("aria-activedescendant");
    }

    /**
     * @param {import("./ranking.js").Ranked} entry
     * @param {number} index
     */
    #row(entry, index) {
        const chosen = entry.subject === this.#view.choice.scope;
        const attributes = {
            id: `function-${index}`,
            class: "row",
            role: "row",
            style: `top: ${index * ROW_HEIGHT}px`,
            "aria-rowindex": index + 2,
            "aria-selected": chosen,
        };
        const cells = this.#columns.map(({ kind, content }) =>
            element("div", { class: kind, role: "gridcell" }, content(entry)),
        );
        const row = element("div", attributes, cells);
        row.addEventListener("click", () =>
            this.#view.choose({ scope: chosen ? null : entry.subject }),
        );
        return row;
    }

    /** @param {number} index brought within the table */
    #chooseRow(index) {
        const entry = this.#ranked[Math.max(0, Math.min(this.#ranked.length - 1, index))];
        if (entry) this.#view.choose({ scope: entry.subject });
    }

    /** @param {KeyboardEvent} event */
    #move(event) {
        /** @type {Record<string, number | undefined>} */
        const moves = {
            ArrowUp: -1,
            ArrowDown: 1,
            PageUp: -this.#rowsInSight(),
            PageDown: this.#rowsInSight(),
            Home: -Infinity,
            End: Infinity,
        };
        const steps = moves[event.key];
        if (steps === undefined) return;
        event.preventDefault();
        this.#chooseRow(this.#chosenIndex() + steps);
    }
}
