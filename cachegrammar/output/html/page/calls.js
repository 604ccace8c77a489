// Who calls the function that is shown, and whom it calls.
import { byId, fillTable, linkButton, tableRow } from "./dom.js";
import { formatCount } from "./format.js";

const MOST_CALL_ROWS = 200;

/** @typedef {import("./profile.js").ProgramFunction} Subject */
/** @typedef {{caller?: Subject | null, callee: Subject | null, misses: number, calls: number}} Call */

/**
 * A miss counts for the call by which a function first came onto the stack. So the callers of a
 * function add up to its misses with callees, however it recurses.
 * @param {import("./view.js").View} view
 * @param {import("./calltree.js").CallTree} tree
 * @param {Subject} subject
 * @returns {Call[]}
 */
function callsAround({ profile, choice }, tree, subject) {
    const { total } = tree.missesIn(choice.cache);
    const entered = tree.nodes
        .filter(
            (node) => node.isOutermost && [node.subject, node.parent?.subject].includes(subject),
        )
        .map((node) => ({
            caller: node.parent?.subject,
            callee: node.subject,
            misses: total[node.place],
            calls: 0,
        }));
    const counted = profile.calls
        .map(([caller, callee, calls]) => ({
            caller: profile.functions[caller],
            callee: profile.functions[callee],
            misses: 0,
            calls,
        }))
        .filter(({ caller, callee }) => caller === subject || callee === subject);
    return [...entered, ...counted];
}

/**
 * @param {import("./view.js").View} view
 * @param {Call[]} calls
 * @param {"caller" | "callee"} side to list
 */
function callRows(view, calls, side) {
    /** @type {Map<Subject, {misses: number, calls: number}>} */
    const sums = new Map();
    for (const call of calls) {
        const other = call[side];
        if (!other) continue;
        const sum = sums.get(other) ?? { misses: 0, calls: 0 };
        sums.set(other, { misses: sum.misses + call.misses, calls: sum.calls + call.calls });
    }
    return [...sums]
        .sort(([, a], [, b]) => b.misses - a.misses || b.calls - a.calls)
        .slice(0, MOST_CALL_ROWS)
        .map(([other, sum]) =>
            tableRow(
                [formatCount(sum.misses), sum.calls > 0 ? formatCount(sum.calls) : ""],
                linkButton(other.shortName, () => view.choose({ scope: other }), other.name),
            ),
        );
}

/**
 * @param {import("./view.js").View} view
 * @param {import("./calltree.js").CallTree} tree
 * @param {Subject | undefined} subject
 */
export function drawCalls(view, tree, subject) {
    byId("calls").hidden = !subject || tree.nodes.length === 1;
    if (!subject) return;
    const calls = callsAround(view, tree, subject);
    const titles = ["Misses", "Calls", "Function"];
    fillTable(
        "callers",
        titles,
        callRows(
            view,
            calls.filter(({ callee }) => callee === subject),
            "caller",
        ),
    );
    fillTable(
        "callees",
        titles,
        callRows(
            view,
            calls.filter(({ caller }) => caller === subject),
            "callee",
        ),
    );
    for (const id of ["callers-of", "callees-of"])
        Object.assign(byId(id), { textContent: subject.shortName, title: subject.name });
}
