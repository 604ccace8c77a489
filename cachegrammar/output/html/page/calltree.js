// The stacks of a profile with a call graph, and their misses in one cache.

/**
 * @typedef {object} CallNode
 * @property {number} place in the list, where it comes after its parent
 * @property {import("./profile.js").ProgramFunction | null} subject null at the root
 * @property {CallNode | null} parent
 * @property {CallNode[]} children
 * @property {boolean} isOutermost its function is not further up the stack as well
 */

/**
 * @typedef {object} TreeMisses
 * @property {Float64Array} own by place
 * @property {Float64Array} total
 * @property {Map<import("./profile.js").ProgramFunction | null, number>} inclusive
 */

export class CallTree {
    #profile;
    /** @type {CallNode[]} */
    nodes = [{ place: 0, subject: null, parent: null, children: [], isOutermost: true }];
    /** @type {{cache: import("./profile.js").Cache, misses: TreeMisses} | undefined} */
    #latest;

    /** @param {import("./profile.js").Profile} profile */
    constructor(profile) {
        this.#profile = profile;
        for (const [parentPlace, subjectPlace] of profile.tree.nodes) {
            const [parent, subject] = [this.nodes[parentPlace], profile.functions[subjectPlace]];
            let outer = parent;
            while (outer.parent && outer.subject !== subject) outer = outer.parent;
            const node = {
                place: this.nodes.length,
                subject,
                parent,
                children: [],
                isOutermost: !outer.parent,
            };
            parent.children.push(node);
            this.nodes.push(node);
        }
    }

    /** @param {import("./profile.js").Cache} cache */
    missesIn(cache) {
        if (this.#latest?.cache !== cache) this.#latest = { cache, misses: this.#count(cache) };
        return this.#latest.misses;
    }

    /**
     * @param {import("./profile.js").Cache} cache
     * @returns {TreeMisses}
     */
    #count(cache) {
        const { counts, tree } = this.#profile;
        const own = Float64Array.from(this.nodes, ({ place }) =>
            place > 0 ? counts.tally(tree.firstRow + place - 1, cache).misses : 0,
        );
        const total = own.slice();
        /** @type {TreeMisses["inclusive"]} */
        const inclusive = new Map();
        for (let place = this.nodes.length - 1; place >= 0; place--) {
            const { subject, parent, isOutermost } = this.nodes[place];
            if (parent) total[parent.place] += total[place];
            if (isOutermost) inclusive.set(subject, (inclusive.get(subject) ?? 0) + total[place]);
        }
        return { own, total, inclusive };
    }
}
