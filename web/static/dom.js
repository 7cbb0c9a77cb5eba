// @ts-check
// The page's building blocks. Strings only ever become text nodes.

/** @typedef {Node | string | false | null | undefined} Child */

// Rows are added by the page, so that a quarter of a million files do not freeze the tab.
const rowsPerPage = 100;
const rowsWorthFiltering = 12;

// Laying out more text than this in one element stalls the tab.
const longestText = 200_000;

/**
 * Spells out characters that are invisible or reorder a line, and cuts very long text.
 * @param {string} text
 * @returns {string}
 */
export function visible(text) {
  const shown = text.slice(0, longestText).replace(/(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return text.length > longestText ? `${shown}… (${text.length - longestText} more characters)` : shown;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children) {
    if (child) node.append(typeof child === "string" ? visible(child) : child);
  }
  return node;
}

/** @type {(text: ?string) => Child} */
export const code = (text) => text && element("code", "", text);

/**
 * Lets a long snake_case name or a path wrap between its words and before its version, if it has only a few.
 * @type {(name: string) => Child[]}
 */
export function breakable(name) {
  const words = name.split(/(?<=_|::|\/)|(?=@)/, 17);
  return words.length > 16 ? [name] : words.flatMap((word) => [word, element("wbr", "")]);
}

/** @type {(text: string, tone?: "" | "good" | "bad") => HTMLElement} */
export const tag = (text, tone = "") => element("span", `tag ${tone}`, text);

/**
 * Makes a link of an http or https address, and text of all else. The link shows where it
 * really leads, and an address with a user name, which can pose as a host, gets none.
 * @type {(address: string) => Child}
 */
export function link(address) {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) return address;
  const { href, username, password } = new URL(address);
  if (username || password) return address;
  return Object.assign(element("a", "", href), { href, target: "_blank", rel: "noopener noreferrer nofollow" });
}

/** @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @type {(error: unknown) => HTMLElement} */
export const problem = (error) => Object.assign(element("p", "problem", messageOf(error)), { role: "alert" });

/**
 * @param {string} id
 * @param {Child[]} title
 * @param {Child[]} tools What stands beside the title.
 * @param {...Child} body
 * @returns {HTMLElement}
 */
export function card(id, title, tools, ...body) {
  const head = element("div", "card-head", element("h2", "", ...title), ...tools);
  return Object.assign(element("section", "card", head, ...body), { id });
}

/**
 * Turns a card into one that shows only its title until it is opened.
 * @type {(card: ?HTMLElement) => ?HTMLElement}
 */
export function folded(card) {
  if (!card) return null;
  const summary = element("summary", "", card.querySelector("h2"));
  return Object.assign(element("details", "card", summary, ...card.children), { id: card.id });
}

/**
 * @template Item
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: Item) => Child[]} cell
 * @property {boolean} [tight] As narrow as can be, and aligned right.
 * @property {boolean} [minor] Left out on a narrow screen.
 * @property {boolean} [untitled] The title is for screen readers only.
 */

/**
 * A card with a table that can be filtered and grows on request; null if there are no items.
 * @template Item
 * @param {string} title
 * @param {Item[]} items
 * @param {Column<Item>[]} columns
 * @param {Child} [lead] What stands above the table.
 * @returns {?HTMLElement}
 */
export function tableCard(title, items, columns, lead) {
  if (items.length === 0) return null;
  const classOf = (/** @type {Column<Item>} */ c) => [c.tight && "tight", c.minor && "minor"].filter(Boolean).join(" ");
  const head = element("tr", "", ...columns.map((c) => element("th", classOf(c), element("span", c.untitled ? "unseen" : "", c.title))));
  const body = element("tbody", "");
  const more = element("button", "more");
  let matching = items;
  const addRows = () => {
    for (const item of matching.slice(body.rows.length, body.rows.length + rowsPerPage)) {
      body.append(element("tr", "", ...columns.map((c) => element("td", classOf(c), ...c.cell(item)))));
    }
    more.textContent = `Show more (${matching.length - body.rows.length} left)`;
    more.hidden = body.rows.length === matching.length;
  };
  more.onclick = addRows;
  addRows();

  const filter = Object.assign(element("input", ""), { type: "search", placeholder: "Filter", ariaLabel: `Filter ${title}` });
  /** @type {string[] | undefined} */
  let texts;
  filter.oninput = () => {
    const haystack = (texts ??= items.map((item) => (typeof item === "string" ? item : Object.values(Object(item)).join(" ")).toLowerCase()));
    const wanted = filter.value.toLowerCase();
    matching = items.filter((_, i) => haystack[i].includes(wanted));
    body.replaceChildren();
    addRows();
  };
  const table = element("table", columns.some((c) => c.tight) ? "" : "stacks", element("thead", "", head), body);
  return card(title.toLowerCase().replaceAll(" ", "-"), [title, tag(String(items.length))],
    [items.length > rowsWorthFiltering && filter], lead, table, more);
}

/**
 * A button that saves what produce gives. It is no link, so the content cannot be opened in a tab.
 * @param {string} path
 * @param {() => Blob | Promise<Blob>} produce
 * @returns {HTMLElement}
 */
export function saveButton(path, produce) {
  const button = element("button", "", "Save");
  button.ariaLabel = `Save ${visible(path)}`;
  button.onclick = async () => {
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true"; // "disabled" would drop the keyboard's focus
    try {
      save(path, await produce());
    } catch (error) {
      button.closest(".card")?.querySelector(".card-head")?.after(problem(error));
    } finally {
      button.ariaDisabled = null;
    }
  };
  return button;
}

/** @type {(path: string, content: Blob) => void} */
function save(path, content) {
  const anchor = element("a", "");
  anchor.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  anchor.download = path.slice(path.lastIndexOf("/") + 1).replace(/[^\p{L}\p{N}._@+-]/gu, "_");
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
}
