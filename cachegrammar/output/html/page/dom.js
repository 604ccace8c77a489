// Builds elements. Strings only ever become text nodes or attribute values, never markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} T
 * @param {T} node
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function fill(node, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
    for (const child of children) node.append(child);
    return node;
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, children = []) {
    return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function shape(tag, attributes = {}, children = []) {
    return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byIdAs(id, type) {
    const node = document.getElementById(id);
    if (!(node instanceof type)) throw new Error(`the page has no element "${id}"`);
    return node;
}

/** @param {string} id */
export function byId(id) {
    return byIdAs(id, HTMLElement);
}

/**
 * @param {string} text
 * @param {() => void} follow
 * @param {string} title
 */
export function linkButton(text, follow, title = text) {
    const button = element("button", { type: "button", class: "link name", title }, [text]);
    button.addEventListener("click", follow);
    return button;
}

/**
 * @param {string} id of a table whose last column is text
 * @param {string[]} titles
 * @param {HTMLElement[]} rows
 */
export function fillTable(id, titles, rows) {
    const heads = titles.map((title) =>
        element("th", { class: title === titles.at(-1) ? "text" : "" }, [title]),
    );
    byId(id).replaceChildren(
        element("thead", {}, [element("tr", {}, heads)]),
        element("tbody", {}, rows),
    );
}

/**
 * A row for such a table.
 * @param {string[]} figures
 * @param {Node | string} text
 */
export function tableRow(figures, text) {
    const cells = figures.map((figure) => element("td", {}, [figure]));
    return element("tr", {}, [...cells, element("td", { class: "text" }, [text])]);
}

/**
 * For an element of class "scoped". Where room is short, the scope is cut before the name itself.
 * @param {string} name
 */
export function scopedName(name) {
    let [split, depth] = [0, 0];
    for (const { 0: token, index } of name.matchAll(/::|->|[<>()]/g)) {
        if (token === "::" && depth === 0) split = index + token.length;
        depth += +"<(".includes(token) - +">)".includes(token);
    }
    return [name.slice(0, split), name.slice(split)]
        .filter(Boolean)
        .map((part) => element("span", {}, [part]));
}

/** @param {number} fraction how much of an element of class "bar" is filled */
export function barStyle(fraction) {
    return `--share: ${(fraction * 100).toFixed(1)}%`;
}
