// @ts-check
// Turns an opened package into the page's cards: what a user of it needs first, and the rest folded.
import { identity } from "./comparison.js";
import { breakable, card, code, element, folded, link, problem, saveButton, tableCard, tag } from "./dom.js";

/** @import { Description, Export, Package, Section } from "./midenpkg.js" */
/** @import { Child } from "./dom.js" */

/** @type {Record<string, string>} */
const roles = {
  account_procedure: "account", auth_script: "authentication", note_script: "note entry", transaction_script: "transaction entry",
};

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
  const procedures = d.exports.filter((e) => e.kind === "procedure" && !e.internal);
  // Where procedures have names, the WIT mostly repeats them.
  const [wit, files] = await Promise.all([witCard(pkg, procedures.length > 0), filesCard(pkg)]);
  const witIsFolded = wit instanceof HTMLDetailsElement;
  return [
    summaryCard(d, fileName),
    exportsCard("Procedures", d, procedures),
    witIsFolded ? null : wit,
    ...storageCards(d),
    tableCard("Dependencies", d.dependencies, [
      { title: "Name", cell: (dep) => [dep.name, dep.vendored && tag("vendored"), dep.provided && tag("provided")] },
      { title: "Version", cell: (dep) => [code(dep.requirement)] },
      { title: "Pinned to", cell: (dep) => [code(dep.digest)] },
    ]),
    witIsFolded ? wit : null,
    ...detailCards(pkg).map(folded),
    files,
  ].filter((made) => made !== null);
}

/** @type {(name: string) => HTMLElement} */
const path = (name) => element("code", "", ...breakable(name));

/** @type {(title: string, d: Description, exports: Export[]) => ?HTMLElement} */
function exportsCard(title, d, exports) {
  const rolesOf = Map.groupBy(d.contract?.procedures ?? [], (p) => p.path);
  const modules = new Set(exports.map((e) => e.module));
  const [only] = modules;
  return tableCard(title, exports, [
    {
      title: "Name",
      cell: (e) => [
        modules.size > 1 && e.module && element("span", "muted", path(`${e.module}::`)),
        element("strong", "", path(e.name)),
        e.kind !== "procedure" && tag(e.kind),
        e.digest !== null && e.digest === d.start && tag(startWord(d)),
        ...(rolesOf.get(e.path) ?? []).map((p) => tag(roles[p.role])),
      ],
    },
    { title: "Definition", cell: (e) => [code(definition(e))] },
  ], modules.size === 1 && only && element("p", "note", "In ", path(only)));
}

/**
 * Leaves out the attributes that are shown as tags, and the calling convention that every component has.
 * @type {(e: Export) => string}
 */
function definition(e) {
  const attributes = e.attributes.split(" ").filter((word) => !(word[0] === "@" && Object.hasOwn(roles, word.slice(1))));
  return [...attributes, e.signature.replace(/^extern "component-model" /, "")].join(" ").trim();
}

/** @type {(d: Description) => (?HTMLElement)[]} */
function storageCards({ contract }) {
  const note = contract?.note_storage;
  return [
    tableCard("Storage slots", contract?.component?.slots ?? [], [
      { title: "Name", cell: (s) => [path(s.name)] },
      { title: "Type", cell: (s) => [path(s.type), s.default && element("div", "note", "default ", code(s.default))] },
      { title: "Description", cell: (s) => [s.description] },
    ]),
    tableCard("Note storage", note?.fields ?? [], [
      { title: "Field", cell: (f) => [code(f.name)] },
      { title: "Type", cell: (f) => [code(f.type)] },
    ], note && note.types.length > 0 && element("pre", "", note.types.join("\n"))),
  ];
}

/** @type {(pkg: Package) => (?HTMLElement)[]} */
function detailCards(pkg) {
  const d = pkg.description;
  const nameOf = new Map(d.exports.map((e) => [e.path, [e.module, e.name].filter(Boolean).join("::")]));
  const roots = d.roots.map((r) => ({ ...r, names: r.names.map((name) => nameOf.get(name) ?? name) }));
  return [
    exportsCard("Constants and types", d, d.exports.filter((e) => e.kind !== "procedure")),
    exportsCard("Compiler internals", d, d.exports.filter((e) => e.internal)),
    tableCard("Roots", roots.sort((a, b) => Math.sign(b.names.length) - Math.sign(a.names.length)), [
      { title: "Digest", cell: (r) => [code(r.digest)] },
      { title: "Known as", cell: (r) => [code(r.names.join(", ")), r.digest === d.start && tag(startWord(d)), r.external && tag("external")] },
    ]),
    tableCard("Externals", d.externals, [{ title: "Digest of code in another package", cell: (digest) => [code(digest)] }]),
    tableCard("Segments", d.segments.map((s) => ({ address: hex(s.base), size: s.size })), [
      { title: "Word address", cell: (s) => [code(s.address)] },
      { title: "Words", tight: true, cell: (s) => [String(Math.ceil(s.size / wordBytes))] },
      { title: "Size", tight: true, cell: (s) => [size(s.size)] },
    ]),
    tableCard("Vendored packages", d.vendored, [
      { title: "Package", cell: (v) => [`${v.name}@${v.version}`] },
      { title: "Digest", cell: (v) => [code(v.digest)] },
    ]),
    sectionsCard(pkg),
  ];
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
  const component = d.contract?.component;
  /** @type {[string, Child][]} */
  const facts = [
    ["loads on", hasCode && d.problems.length + d.warnings.length === 0 && loadsOn(d)],
    ["minimum VM", d.miden_version],
    ["component", component && `${component.name} ${component.version}`],
    ["license", d.license],
    ["authors", d.authors.join(", ")],
    ["repository", link(d.repository)],
    ["keywords", d.keywords.join(", ")],
    ["readme", d.readme && element("span", "", code(d.readme), " ", element("span", "note", "(under Files)"))],
    ["digest", d.format === "mpkg" && code(d.digest)],
    ["Miden digest", code(d.miden_digest)],
    [startWord(d), code(d.start)],
    ["code", hasCode ? `MAST ${d.mast.version}, ${count(d.roots.length, "root")}, ${count(d.mast.nodes, "node")}` : d.problems.length === 0 && "none"],
    ["file", `${fileName}, .${d.format} version ${d.format_version}, ${size(d.size)}`],
  ];
  const list = element("dl", "", ...facts.flatMap(([name, value]) => (value ? [element("dt", "", name), element("dd", "", value)] : [])));
  const description = d.description || component?.description;
  const kind = d.contract?.kind ?? d.kind;
  return card("summary", breakable(identity(d)), [kind && tag(kind), d.docs && tag("docs"), d.debug && tag("debug")],
    description && element("p", "lead", description), list, ...[...d.problems, ...d.warnings, ...(d.contract?.problems ?? [])].map(problem));
}

/** @type {(d: Description) => HTMLElement} */
function loadsOn({ loads_on: loads }) {
  if (!loads.vm_releases) return element("span", "", "no known release of the Miden VM");
  const networks = loads.networks.length > 0 ? loads.networks.map((name) => tag(name, "good")) : [tag("no public network", "bad")];
  return element("span", "networks", ...networks,
    element("span", "", `Miden VM ${loads.vm_releases}`, loads.needs_export_vm && ", once exported for the release"),
    element("span", "note", `networks as of ${loads.networks_as_of}`));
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
    { title: "Share", tight: true, minor: true, cell: (s) => [share(s)] },
    { title: "Save", tight: true, untitled: true, cell: (s) => [saveButton(s.name === "mast" ? "forest.mast" : `${s.name}.bin`, () => pkg.section(s))] },
  ], bar);
}

/** @type {(pkg: Package, fold: boolean) => Promise<?HTMLElement>} */
async function witCard(pkg, fold) {
  try {
    const text = await pkg.wit();
    if (!text) return null;
    const listing = Object.assign(element("pre", "", text), { tabIndex: 0, role: "region", ariaLabel: "WIT text" });
    const made = card("wit", ["Interface", tag("WIT")], [saveButton("component.wit", () => new Blob([text]))], listing);
    return fold ? folded(made) : made;
  } catch (error) {
    return card("wit", ["Interface"], [], problem(error));
  }
}

/** @type {(pkg: Package) => Promise<?HTMLElement>} */
async function filesCard(pkg) {
  try {
    return folded(tableCard("Files", await pkg.files(), [
      { title: "Path when unpacked", cell: (f) => [path(f.path)] },
      { title: "Size", tight: true, cell: (f) => [size(f.size)] },
      { title: "Save", tight: true, untitled: true, cell: (f) => [saveButton(f.path, () => pkg.read(f.path))] },
    ]));
  } catch (error) {
    return card("files", ["Files"], [], problem(error));
  }
}
