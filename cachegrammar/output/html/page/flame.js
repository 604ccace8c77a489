// The flame graph: each function is as wide as its misses, below the one that called it.
import { ratio } from "./counts.js";
import { byId, element, scopedName } from "./dom.js";
import { formatCount, formatPercent } from "./format.js";

const FLAME_ROW_HEIGHT = 20;
const NARROWEST_SHARE = 0.003;
const FLAME_SHADES = { first: 1, count: 5 };

export class FlameGraph {
    #view;
    #tree;
    /** @type {import("./calltree.js").CallNode} the one that fills the width */
    #zoom;

    /**
     * @param {import("./view.js").View} view
     * @param {import("./calltree.js").CallTree} tree
     */
    constructor(view, tree) {
        this.#view = view;
        this.#tree = tree;
        this.#zoom = tree.nodes[0];
        if (tree.nodes.length === 1) return;
        byId("flame-card").hidden = false;
        view.watch(() => this.#draw());
    }

    #draw() {
        const { cache, scope } = this.#view.choice;
        const { total } = this.#tree.missesIn(cache);
        if (this.#zoom.subject !== scope || total[this.#zoom.place] === 0)
            this.#zoom = this.#tree.nodes[0];
        const outer = [];
        for (let node = this.#zoom.parent; node; node = node.parent) outer.unshift(node);
        const placed = outer.map((node, depth) => ({ node, depth, left: 0, width: 1 }));
        const waiting = [{ node: this.#zoom, depth: outer.length, left: 0, width: 1 }];
        for (let next; (next = waiting.pop());) {
            placed.push(next);
            const children = [];
            let { left } = next;
            for (const node of [...next.node.children].sort(
                (a, b) => total[b.place] - total[a.place],
            )) {
                const width = ratio(total[node.place], total[this.#zoom.place]);
                if (width < NARROWEST_SHARE) break;
                children.unshift({ node, depth: next.depth + 1, left, width });
                left += width;
            }
            waiting.push(...children);
        }
        const rows = 1 + Math.max(...placed.map(({ depth }) => depth));
        byId("flame").style.height = `${rows * FLAME_ROW_HEIGHT}px`;
        byId("flame").replaceChildren(...placed.map((place) => this.#frame(place)));
    }

    /** @param {{node: import("./calltree.js").CallNode, depth: number, left: number, width: number}} place */
    #frame({ node, depth, left, width }) {
        const { own, total } = this.#tree.missesIn(this.#view.choice.cache);
        const { subject, place } = node;
        const shade =
            FLAME_SHADES.first +
            Math.round((FLAME_SHADES.count - 1) * ratio(own[place], total[place]));
        const share = formatPercent(ratio(total[place], total[0]));
        const frame = element(
            "button",
            {
                type: "button",
                class: "name scoped",
                title: `${subject?.name ?? "all"}\n${formatCount(total[place])} misses, ${share}\n${formatCount(own[place])} of them its own`,
                "aria-pressed": subject !== null && subject === this.#view.choice.scope,
                "data-place": place,
                style: `top: ${depth * FLAME_ROW_HEIGHT}px; left: ${100 * left}%; width: ${100 * width}%; background: var(--heat-${shade})`,
            },
            scopedName(subject?.shortName ?? "all"),
        );
        frame.addEventListener("click", () => {
            this.#zoom = node;
            this.#view.choose({ scope: subject });
            const again = byId("flame").querySelector(`[data-place="${place}"]`);
            if (again instanceof HTMLElement) again.focus();
        });
        return frame;
    }
}
