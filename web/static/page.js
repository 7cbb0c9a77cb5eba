// @ts-check
// Takes a file from the user, shows it, and reports whether it verifies.
import { messageOf, visible } from "./dom.js";
import { load, open } from "./midenpkg.js";
import { cards } from "./report.js";

const byID = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const chooser = /** @type {HTMLInputElement} */ (byID("file"));
const progress = /** @type {HTMLProgressElement} */ (byID("progress"));

// Aborted when another file arrives, which ends all work on this one.
let current = new AbortController();

/** @type {(state: "busy" | "good" | "bad", title: string, detail?: string) => void} */
function setStatus(state, title, detail = "") {
  byID("status").dataset.state = state;
  byID("status-title").textContent = visible(title);
  byID("status-detail").textContent = visible(detail);
  progress.hidden = state !== "busy";
  progress.removeAttribute("value");
}

/** @type {(file: File) => Promise<void>} */
async function show(file) {
  current.abort();
  current = new AbortController();
  const { signal } = current;
  byID("report").replaceChildren();
  setStatus("busy", `Reading ${file.name}…`);
  try {
    const pkg = await open(file, { signal });
    const made = await cards(pkg, file.name);
    signal.throwIfAborted();
    byID("report").replaceChildren(...made);
    setStatus("busy", "Verifying…", "Until that is done, what follows is only what the file claims.");
    const { ok, error } = await pkg.verify({ onProgress: (done, total) => (progress.value = done / total) });
    if (!ok) {
      setStatus("bad", "✗ Does not verify.", `${error}\nDo not trust what follows.`);
    } else if (pkg.description.format === "mpkg") {
      setStatus("good", "✓ Verifies.", "Every byte matches the digest. That proves integrity, not who made it.");
    } else {
      setStatus("good", "✓ The code verifies.", "It matches its digests. This format has no checksum over the rest, and nothing here proves who made it.");
    }
  } catch (error) {
    if (!signal.aborted) setStatus("bad", `✗ Cannot read ${file.name}:`, messageOf(error));
  }
}

byID("choose").onclick = () => chooser.click();
chooser.onchange = () => {
  if (chooser.files?.length) show(chooser.files[0]);
  chooser.value = ""; // so that choosing a rebuilt file of the same name counts as a change
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (event.dataTransfer?.files.length) show(event.dataTransfer.files[0]);
};

load().then(
  () => (document.body.dataset.ready = "true"),
  (error) => setStatus("bad", "✗ The inspector could not start:", messageOf(error)),
);
