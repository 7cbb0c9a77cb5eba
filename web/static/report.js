// @ts-check
// Turns an opened package into the page's cards.
import { breakable, card, code, element, problem, saveButton, tableCard, tag } from "./dom.js";

/** @import { Description, Package, Section } from "./midenpkg.js" */
/** @import { Child } from "./dom.js" */

const wordBytes = 32;
const hues = 8;
// More stripes than this would not fit a narrow screen.
const mostStripes = 48;

/**
 * @param {Package} pkg
 * @param {string} fileName
 * @returns {Promise<HTMLElement[]>}
 */
export async function cards(pkg, fileName) {
  const d = pkg.description;
  const [wit, files] = await Promise.all([witCard(pkg), filesCard(pkg)]);
  return [
    summaryCard(d, fileName),
    sectionsCard(pkg),
    wit,
    tableCard("Exports", d.exports, [
      { title: "Path", cell: (e) => [code(e.path), e.kind !== "procedure" && tag(e.kind)] },
      { title: "Signature or value", cell: (e) => [code(`${e.attributes} ${e.signature}`.trim())] },
    ]),
    tableCard("Roots", d.roots, [
      { title: "Digest", cell: (r) => [code(r.digest)] },
      { title: "Known as", cell: (r) => [code(r.names.join(", ")), r.digest === d.start && tag(startWord(d)), r.external && tag("external")] },
    ]),
    tableCard("Externals", d.externals, [{ title: "Digest of code in another package", cell: (digest) => [code(digest)] }]),
    tableCard("Segments", d.segments.map((s) => ({ address: hex(s.base), size: s.size })), [
      { title: "Word address", cell: (s) => [code(s.address)] },
      { title: "Words", tight: true, cell: (s) => [String(Math.ceil(s.size / wordBytes))] },
      { title: "Size", tight: true, cell: (s) => [size(s.size)] },
    ]),
    tableCard("Dependencies", d.dependencies, [
      { title: "Name", cell: (dep) => [dep.name, dep.vendored && tag("vendored")] },
      { title: "Version", cell: (dep) => [code(dep.requirement)] },
      { title: "Pinned to", cell: (dep) => [code(dep.digest)] },
    ]),
    tableCard("Vendored packages", d.vendored, [
      { title: "Package", cell: (v) => [`${v.name}@${v.version}`] },
      { title: "Digest", cell: (v) => [code(v.digest)] },
    ]),
    files,
  ].filter((made) => made !== null);
}

/** @type {(d: Description) => string} */
const startWord = (d) => (d.format === "mpkg" && d.kind === "library" ? "start" : "entrypoint");

/** @type {(n: number) => string} */
const hex = (n) => `0x${n.toString(16)}`;

/** @type {(n: number, noun: string) => string} */
const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

/** @type {(bytes: number) => string} */
function size(bytes) {
  if (bytes < 1024) return `${bytes} B`;
  const power = Math.floor(Math.log2(bytes) / 10);
  return `${(bytes / 1024 ** power).toFixed(1)} ${"KMGT"[power - 1]}iB`;
}

/** @type {(d: Description, fileName: string) => HTMLElement} */
function summaryCard(d, fileName) {
  const hasCode = d.mast.nodes > 0;
  /** @type {[string, Child][]} */
  const facts = [
    ["description", d.description],
    ["digest", code(d.digest)],
    [startWord(d), code(d.start)],
    ["minimum VM", d.miden_version],
    ["code", hasCode ? `MAST ${d.mast.version}, for Miden VM ${d.mast.vm_releases}` : d.problems.length === 0 && "none"],
    ["holds", hasCode && `${count(d.roots.length, "root")}, ${count(d.mast.nodes, "node")}, ${count(d.mast.advice_entries, "advice key")}`],
    ["interface", code(d.wit.package)],
    ["file", fileName],
    ["format", `.${d.format} version ${d.format_version}, ${size(d.size)}`],
  ];
  const list = element("dl", "", ...facts.flatMap(([name, value]) => (value ? [element("dt", "", name), element("dd", "", value)] : [])));
  const title = d.format === "mast" ? "MAST forest" : [d.name, d.version].filter(Boolean).join("@");
  return card("summary", [title], [d.kind && tag(d.kind), d.docs && tag("docs"), d.debug && tag("debug")], list, ...[...d.problems, ...d.warnings].map(problem));
}

/** @type {(pkg: Package) => ?HTMLElement} */
function sectionsCard(pkg) {
  const d = pkg.description;
  const sections = d.sections.map((section, i) => ({ ...section, hue: `hue${i % hues}` })).filter((section) => section.size > 0);
  const share = (/** @type {Section} */ section) => `${(100 * section.size / d.size).toFixed(1)}%`;
  const largest = [...sections].sort((a, b) => b.size - a.size).slice(0, mostStripes).sort((a, b) => a.offset - b.offset);
  const bar = element("div", "bar", ...largest.map((section) => {
    const stripe = element("span", section.hue);
    stripe.style.flexGrow = String(section.size);
    stripe.title = `${section.name}: ${share(section)}`;
    return stripe;
  }));
  bar.ariaHidden = "true"; // the table says the same
  return tableCard("Sections", sections, [
    { title: "Section", cell: (s) => [element("span", `swatch ${s.hue}`), ...breakable(s.name)] },
    { title: "Size", tight: true, cell: (s) => [size(s.size)] },
    { title: "Share", tight: true, cell: (s) => [share(s)] },
    { title: "Save", tight: true, untitled: true, cell: (s) => [saveButton(s.name === "mast" ? "forest.mast" : `${s.name}.bin`, () => pkg.section(s))] },
  ], bar);
}

/** @type {(pkg: Package) => Promise<?HTMLElement>} */
async function witCard(pkg) {
  try {
    const text = await pkg.wit();
    if (!text) return null;
    const listing = Object.assign(element("pre", "", text), { tabIndex: 0, role: "region", ariaLabel: "WIT text" });
    return card("wit", ["Interface", tag("WIT")], [saveButton("component.wit", () => new Blob([text]))], listing);
  } catch (error) {
    return card("wit", ["Interface"], [], problem(error));
  }
}

/** @type {(pkg: Package) => Promise<?HTMLElement>} */
async function filesCard(pkg) {
  try {
    return tableCard("Files", await pkg.files(), [
      { title: "Path when unpacked", cell: (f) => [code(f.path)] },
      { title: "Size", tight: true, cell: (f) => [size(f.size)] },
      { title: "Save", tight: true, untitled: true, cell: (f) => [saveButton(f.path, () => pkg.read(f.path))] },
    ]);
  } catch (error) {
    return card("files", ["Files"], [], problem(error));
  }
}
