// @ts-check
// Takes files from the user. It shows one package, with its verdict and signature, or compares two.
import { comparisonCards, comparisonVerdict } from "./comparison.js";
import { messageOf, visible } from "./dom.js";
import { compare, load, open } from "./midenpkg.js";
import { cards } from "./report.js";
import { sortFiles } from "./sort.js";

/** @import { Package } from "./midenpkg.js" */
/** @typedef {"busy" | "good" | "bad" | "neutral"} State */

const sampleName = "sample.mpkg";
// A public key has 56 characters.
const secretKey = /^\s*RW\S{100}/m;

const byID = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const chooser = /** @type {HTMLInputElement} */ (byID("file"));
const keyField = /** @type {HTMLInputElement} */ (byID("key"));
const progress = /** @type {HTMLProgressElement} */ (byID("progress"));

// Aborting these ends all work on the files that are shown, and on the signature alone.
let showing = new AbortController();
let checking = new AbortController();

/** @type {Package | undefined} */
let shown;
/** @type {{name: string, text: string} | undefined} */
let signature;
// The key is kept from one package to the next.
let key = "";

/** @type {(id: "status" | "signature", state: State, title: string, detail: string) => void} */
function setLine(id, state, title, detail) {
  byID(id).hidden = false;
  byID(id).dataset.state = state;
  byID(`${id}-title`).textContent = visible(title);
  byID(`${id}-detail`).textContent = visible(detail);
}

/** @type {(state: State, title: string, detail?: string) => void} */
function setStatus(state, title, detail = "") {
  setLine("status", state, title, detail);
  progress.hidden = state !== "busy";
  progress.removeAttribute("value");
}

/** @returns {AbortSignal} Aborted when the page is cleared again. */
function clear() {
  showing.abort();
  checking.abort();
  showing = new AbortController();
  shown = undefined;
  byID("report").replaceChildren();
  byID("signature").hidden = true;
  return showing.signal;
}

/** @type {(file: File) => Promise<void>} */
async function show(file) {
  const signal = clear();
  setStatus("busy", `Reading ${file.name}…`);
  try {
    const pkg = await open(file, { signal });
    const made = await cards(pkg, file.name);
    signal.throwIfAborted();
    byID("report").replaceChildren(...made);
    shown = pkg;
    checkSignature();
    setStatus("busy", "Verifying…", "Until that is done, what follows is only what the file claims.");
    const { ok, error } = await pkg.verify({ onProgress: (done, total) => (progress.value = done / total) });
    if (!ok) {
      setStatus("bad", "✗ Does not verify.", `${error}\nDo not trust what follows.`);
    } else if (pkg.description.format === "mpkg") {
      setStatus("good", "✓ Verifies.", "Every byte matches the digest. That proves integrity, not who made it.");
    } else {
      setStatus("good", "✓ The code verifies.", "It matches its digests. This format has no checksum over the rest.");
    }
  } catch (error) {
    if (!signal.aborted) setStatus("bad", `✗ Cannot read ${file.name}:`, messageOf(error));
  }
}

/** @type {(first: File, second: File, byVersion: boolean) => Promise<void>} */
async function showComparison(first, second, byVersion) {
  const signal = clear();
  setStatus("busy", `Comparing ${first.name} and ${second.name}…`);
  try {
    const found = await compare(first, second, { byVersion, signal });
    const [older, newer] = found.swapped ? [second, first] : [first, second];
    byID("report").replaceChildren(...comparisonCards(found, [older.name, newer.name], () => showComparison(newer, older, false)));
    setStatus(...comparisonVerdict(found));
  } catch (error) {
    if (!signal.aborted) setStatus("bad", `✗ Cannot compare ${first.name} and ${second.name}:`, messageOf(error));
  }
}

/** @returns {Promise<void>} */
async function checkSignature() {
  checking.abort();
  checking = new AbortController();
  const { signal } = checking;
  if (!shown || !signature || !key) {
    const missing = [!shown && "the package", !signature && "its .minisig file", !key && "the publisher's public key"].filter(Boolean);
    return setLine("signature", "neutral", "Signature not checked.", `Add ${new Intl.ListFormat("en").format(missing.map(String))}.`);
  }
  setLine("signature", "busy", `Checking ${signature.name}…`, "");
  try {
    const result = await shown.checkSignature({ signature: signature.text, key, signal });
    if (result.ok) {
      setLine("signature", "good", "✓ Signed", `by the key ${result.key}\nSigned comment: ${result.comment}`);
    } else {
      setLine("signature", "bad", "✗ The signature does not check out:", result.error);
    }
  } catch (error) {
    if (!signal.aborted) setLine("signature", "bad", "✗ The signature cannot be checked:", messageOf(error));
  }
}

/** @type {(files: File[]) => Promise<void>} */
async function take(files) {
  const { packages, signatures, keys } = await sortFiles(files);
  if (packages.length > 2 || keys.length > 1 || (signatures.length > 1 && packages.length !== 2)) {
    clear();
    return setStatus("bad", "✗ Too many files.", "Give one package, with one signature and one key if you have them, or two packages to compare.");
  }
  if (keys.some(({ text }) => secretKey.test(text))) {
    return setLine("signature", "bad", "✗ That is a secret key.", "It was not kept. Give the public key, and keep this one private.");
  }
  if (keys.length > 0) {
    key = keys[0].text;
    keyField.value = "";
    keyField.placeholder = `From ${keys[0].name}`;
  }
  // A signature belongs to one package, which may be dropped after it.
  if (signatures.length > 0 || (packages.length > 0 && shown)) signature = signatures[0];
  if (packages.length === 2) {
    signature = undefined;
    await showComparison(packages[0], packages[1], true);
    if (signatures.length > 0) setLine("signature", "neutral", "Signatures not checked.", "Give one package with its signature to check that.");
  } else if (packages.length === 1) {
    await show(packages[0]);
  } else if (files.length > 0) {
    await checkSignature();
  }
}

byID("choose").onclick = () => chooser.click();
chooser.onchange = () => {
  take([...(chooser.files ?? [])]);
  chooser.value = ""; // so that choosing a rebuilt file of the same name counts as a change
};
keyField.oninput = () => {
  key = keyField.value.trim();
  keyField.placeholder = "RW…";
  checkSignature();
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  take([...(event.dataTransfer?.files ?? [])]);
};

/**
 * Fetches the sample with the page, so that no request is made later. The page works without it.
 * @returns {Promise<void>}
 */
async function offerSample() {
  const response = await fetch(sampleName).catch(() => undefined);
  if (!response?.ok) return;
  const sample = new File([await response.blob()], sampleName);
  byID("sample").onclick = () => take([sample]);
  byID("sample").hidden = false;
}

Promise.all([load(), offerSample()]).then(
  () => (document.body.dataset.ready = "true"),
  (error) => setStatus("bad", "✗ The inspector could not start:", messageOf(error)),
);
