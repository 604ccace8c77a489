// Loads the profile and connects the parts of the page to one view.
import { drawCalls } from "./calls.js";
import { CallTree } from "./calltree.js";
import { mountCauses } from "./causes.js";
import { mountComparison } from "./comparison.js";
import { mountControls } from "./controls.js";
import { mountCurves } from "./curves.js";
import { byId, element } from "./dom.js";
import { mountFigures } from "./figures.js";
import { FlameGraph } from "./flame.js";
import { FunctionTable } from "./functions.js";
import { HeatMap } from "./heatmap.js";
import { mountHierarchy } from "./hierarchy.js";
import { loadProfile } from "./profile.js";
import { SourcePane } from "./source.js";
import { VariableTables } from "./variables.js";
import { View } from "./view.js";

/** @param {string} text */
function showNotice(text) {
    Object.assign(byId("notice"), { textContent: text, hidden: false });
}

/**
 * The source and the calls are those of the chosen function, or else of the table's first.
 * @param {View} view
 */
function mountCode(view) {
    const tree = new CallTree(view.profile);
    const { functions, hasCauses } = view.profile;
    byId("code").classList.toggle(
        "wide-table",
        hasCauses || functions.some(({ shortName }) => shortName.includes("::")),
    );
    new FlameGraph(view, tree);
    const variables = new VariableTables(view);
    const source = new SourcePane(view, (subject, path) => variables.linksOf(subject, path));
    variables.onLineChosen = ({ subject, path, line }) => {
        view.choose({ scope: subject });
        source.showLine(path, line);
    };
    /** @type {import("./profile.js").ProgramFunction | undefined} */
    let first;
    const drawFunction = () => {
        drawCalls(view, tree, view.choice.scope ?? first);
        source.draw(view.choice.scope ?? first); // last, as it scrolls by the room that is left
    };
    new FunctionTable(view, tree, (subject) => {
        if (subject === first) return;
        first = subject;
        drawFunction();
    });
    view.watch(drawFunction);
}

/** @param {import("./profile.js").Profile} profile */
function showProfile(profile) {
    document.title = `${profile.title} · cachegrammar`;
    Object.assign(byId("title"), { textContent: profile.title, title: profile.title });
    const notices = profile.estimate ? [`This profile is an estimate: ${profile.estimate}.`] : [];
    for (const [key, value] of profile.properties) {
        byId("properties").append(element("dt", {}, [key]), element("dd", {}, [value]));
        if (key === "model" || key === "core") byId(key).textContent = value;
    }
    for (const [label, text] of profile.remarks) {
        const lead = label === "Partial" ? "This profile covers only part of the run" : label;
        notices.push(`${lead}: ${text}.`);
    }
    if (notices.length > 0) showNotice(notices.join(" "));
    if (profile.hasPseudonyms) byId("model").append(", physical tags");
    byId("report").hidden = false;

    const view = new View(profile);
    mountControls(view);
    mountFigures(view);
    mountHierarchy(view);
    new HeatMap(view);
    mountCurves(view);
    mountCauses(view);
    mountComparison(view);
    mountCode(view);
}

try {
    showProfile(await loadProfile());
} catch (error) {
    byId("report").hidden = true;
    showNotice(
        `This report cannot be shown: the file is damaged, or the browser is too old. (${error})`,
    );
    console.error(error);
} finally {
    document.body.removeAttribute("aria-busy");
}
