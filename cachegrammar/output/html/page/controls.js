// The bar that chooses the cache and shows the scope.
import { byId, byIdAs, element } from "./dom.js";
import { formatSize } from "./format.js";
import { STREAM_TITLES, cachesWith, distinctValues, sweepOf } from "./profile.js";

/**
 * The cache of `candidates` that is most like `cache`: in ways first, then in size.
 * @param {import("./profile.js").Cache[]} candidates
 * @param {import("./profile.js").Cache} cache
 */
function mostAlike(candidates, cache) {
    /** @param {import("./profile.js").Cache} other */
    const distance = (other) =>
        Math.abs(other.ways - cache.ways) * 100 + Math.abs(Math.log2(other.bytes / cache.bytes));
    return candidates.reduce((best, other) => (distance(other) < distance(best) ? other : best));
}

/**
 * @param {import("./view.js").View} view
 * @param {string} id
 * @param {"bytes" | "ways" | "lineBytes"} key
 * @param {(value: number) => string} label
 * @param {(cache: import("./profile.js").Cache) => import("./profile.js").Cache[]} reachable
 */
function mountMenu(view, id, key, label, reachable) {
    const menu = byIdAs(id, HTMLSelectElement);
    menu.addEventListener("change", () => {
        const { cache } = view.choice;
        const candidates = cachesWith(reachable(cache), { [key]: Number(menu.value) });
        view.choose({ cache: mostAlike(candidates, cache) });
    });
    view.watch(() => {
        const { cache } = view.choice;
        const values = distinctValues(reachable(cache), key);
        menu.replaceChildren(...values.map((value) => new Option(label(value), String(value))));
        menu.value = String(cache[key]);
        menu.disabled = values.length === 1;
    });
}

/** @param {import("./view.js").View} view */
function mountStreams(view) {
    for (const stream of view.streams) {
        const radio = Object.assign(document.createElement("input"), {
            type: "radio",
            name: "stream",
            value: stream,
        });
        let lastChosen = view.startingCache(stream);
        radio.addEventListener("change", () => view.choose({ cache: lastChosen }));
        view.watch(() => {
            radio.checked = view.choice.cache.stream === stream;
            if (radio.checked) lastChosen = view.choice.cache;
        });
        byId("streams").append(
            element("label", {}, [radio, element("span", {}, [STREAM_TITLES[stream]])]),
        );
    }
}

/** @param {import("./view.js").View} view */
function mountReference(view) {
    const button = byIdAs("reference", HTMLButtonElement);
    const reference = () => view.startingCache(view.choice.cache.stream);
    button.hidden = view.profile.caches.length === view.profile.references.length;
    button.addEventListener("click", () => view.choose({ cache: reference() }));
}

/** @param {import("./view.js").View} view */
function mountScale(view) {
    const box = byIdAs("log", HTMLInputElement);
    box.addEventListener("change", () => view.choose({ logScale: box.checked }));
    view.watch(() => {
        box.checked = view.choice.logScale;
        byId("log-choice").hidden = sweepOf(view.profile, view.choice.cache).length === 1;
    });
}

/** @param {import("./view.js").View} view */
function mountScope(view) {
    byId("whole").addEventListener("click", () => view.choose({ scope: null }));
    addEventListener("keydown", (event) => {
        if (event.key === "Escape") view.choose({ scope: null });
    });
    const isRegional = view.profile.remarks.some(([label]) => label === "Counted");
    const whole = isRegional ? "all counted regions" : "the whole program";
    if (isRegional) byId("whole").textContent = "All regions";
    view.watch(() => {
        const { scope } = view.choice;
        const shown = scope
            ? element("span", { class: "name", title: scope.name }, [scope.shortName])
            : whole;
        byId("scope").replaceChildren("Showing ", shown);
        byId("whole").hidden = !scope;
    });
}

/** @param {import("./view.js").View} view */
export function mountControls(view) {
    const { profile } = view;
    mountStreams(view);
    mountMenu(view, "size", "bytes", formatSize, (cache) =>
        cachesWith(sweepOf(profile, cache), { ways: cache.ways }),
    );
    mountMenu(view, "ways", "ways", String, (cache) => sweepOf(profile, cache));
    mountMenu(view, "line-size", "lineBytes", formatSize, ({ stream }) =>
        cachesWith(profile.caches, { stream }),
    );
    mountReference(view);
    mountScale(view);
    mountScope(view);
}
