// @ts-check
// Turns the comparison of two packages into the page's cards.
import { breakable, card, code, element, problem, tableCard, tag } from "./dom.js";

/** @import { Change, Comparison, Header } from "./midenpkg.js" */
/** @import { Child } from "./dom.js" */

/** @type {(file: Header) => string} */
export const identity = (file) => (file.format === "mast" ? "MAST forest" : [file.name, file.version].filter(Boolean).join("@"));

/**
 * @param {Comparison} c
 * @param {[string, string]} fileNames The older and the newer.
 * @param {() => void} swap
 * @returns {HTMLElement[]}
 */
export function comparisonCards(c, fileNames, swap) {
  const button = Object.assign(element("button", "push", "Swap"), { id: "swap", onclick: swap });
  const sides = element("dl", "", ...[c.old, c.new].flatMap((file, i) => [
    element("dt", "", i === 0 ? "older" : "newer"),
    element("dd", "", fileNames[i], " ", code(file.digest)),
  ]));
  const partial = c.old.format !== c.new.format && element("p", "note", "The formats differ, so only metadata, exports, contracts, code and segments are compared.");
  const areas = [...new Set(c.changes.map((change) => change.area))];
  return [
    card("summary", breakable(`${identity(c.old)} → ${identity(c.new)}`), [button], sides, partial, ...c.warnings.map(problem)),
    ...areas.map((area) => tableCard(area[0].toUpperCase() + area.slice(1), c.changes.filter((change) => change.area === area), [
      { title: "Change", cell: (change) => [element("span", `action ${change.action}`, change.action), " ", code(plainName(change)), impactTag(change)] },
      { title: "Details", cell: details },
    ])),
  ].filter((made) => made !== null);
}

/**
 * Takes the quotes and the leading colons out of a Miden Assembly path.
 * @type {(change: Change) => string}
 */
const plainName = ({ area, name }) => (area === "interface" || area === "procedures" ? name.replace(/(^| )::/, "$1").replaceAll('"', "") : name);

/** @type {(change: Change) => Child} */
const impactTag = ({ impact }) => impact !== "none" && tag(impact, impact === "breaking" || impact === "root" ? "bad" : "");

/** @type {(change: Change) => Child[]} */
function details(change) {
  if (change.action !== "changed") return [code(change.old + change.new)];
  if (change.old === change.new) return [code(change.new), change.new && element("div", "note", "Its content, or a type that it uses, changed.")];
  return [["was", change.old], ["now", change.new]].map(([when, text]) => element("div", "", element("span", "note", `${when} `), code(text || "(none)")));
}

/**
 * @param {Comparison} c
 * @returns {["good" | "bad" | "neutral", string, string]} The state, title and detail of the page's verdict.
 */
export function comparisonVerdict({ changes, impact, semver_check: check, old, new: next }) {
  const summary = `Both files verify. ${changes.length} change${changes.length === 1 ? "" : "s"}; the greatest impact is ${impact}.`;
  if (changes.length === 0) return ["good", "✓ No differences.", "Both files verify."];
  if (check.ok) return ["good", `✓ The step from ${old.version} to ${next.version} allows these changes.`, summary];
  if (check.needed_version) return ["bad", `✗ These changes need version ${check.needed_version}.`, summary];
  return ["neutral", "The version step is not judged:", `${check.error}. ${summary}`];
}
