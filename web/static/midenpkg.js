// @ts-check
// Reads .mpkg, .masp and .mast files in the browser. Start with open().
// The work is done in Web Workers, and after load() no request is made.

/**
 * What a file says of itself, as `midenpkg inspect --json` prints it. Any text in it may be hostile.
 * @typedef {object} Description
 * @property {"mpkg" | "masp" | "mast"} format
 * @property {string} format_version
 * @property {number} size
 * @property {string} name
 * @property {string} version
 * @property {string} kind
 * @property {string} description
 * @property {string} license
 * @property {string[]} authors
 * @property {string} repository Any text, not only an address.
 * @property {string[]} keywords
 * @property {string} readme One of the package's files, or "".
 * @property {?string} digest
 * @property {?string} miden_digest The digest by which the Miden tools know the package.
 * @property {{vm_releases: string, networks: string[], networks_as_of: string, needs_export_vm: boolean}} loads_on
 * @property {?Contract} contract
 * @property {string} miden_version
 * @property {?string} start A program's entrypoint or a library's start.
 * @property {boolean} docs
 * @property {boolean} debug
 * @property {Section[]} sections
 * @property {{version: string, vm_releases: string, nodes: number, advice_entries: number}} mast
 * @property {{package: string, items: Item[]}} wit
 * @property {Export[]} exports
 * @property {{digest: string, names: string[], external: boolean}[]} roots
 * @property {string[]} externals
 * @property {{base: number, offset: number, size: number}[]} segments
 * @property {{name: string, requirement: string, digest: ?string, vendored: boolean, provided: boolean}[]} dependencies
 * @property {{path: string, size: number}[]} extras
 * @property {{name: string, version: string, digest: string, size: number}[]} vendored
 * @property {string[]} problems A message for each part that could not be read.
 * @property {string[]} warnings Faults in optional data.
 */

/** @typedef {{kind: string, path: string, signature: string, imported: boolean, exported: boolean, foreign: boolean}} Item */
/** @typedef {{name: string, offset: number, size: number, custom: boolean, data_size: number}} Section */

/**
 * @typedef {object} Export
 * @property {string} kind
 * @property {string} path As Miden Assembly writes it.
 * @property {string} module The path without its last part, and without quotes.
 * @property {string} name That last part.
 * @property {string} signature
 * @property {string} attributes
 * @property {?string} digest
 * @property {boolean} internal The compiler exports it for its own use.
 */

/**
 * @typedef {object} Contract
 * @property {string} kind
 * @property {?{name: string, version: string, description: string, slots: Slot[]}} component
 * @property {?{fields: {name: string, type: string}[], types: string[]}} note_storage
 * @property {{path: string, role: string}[]} procedures
 * @property {string[]} problems Why the Miden tools would refuse the contract.
 */

/** @typedef {{name: string, type: string, description: string, default: string}} Slot */
/** @typedef {Pick<Description, "format" | "name" | "version" | "digest">} Header */
/** @typedef {{area: string, action: "added" | "removed" | "changed", name: string, old: string, new: string, impact: string}} Change */

/**
 * What changed between two files, as `midenpkg diff --semver-check --json` prints it.
 * @typedef {object} Comparison
 * @property {Header} old
 * @property {Header} new
 * @property {string} impact The gravest one.
 * @property {Change[]} changes
 * @property {{ok: boolean, error: string, needed_version: string}} semver_check
 * @property {boolean} swapped The second file was taken as the older.
 * @property {string[]} warnings
 */

/** @typedef {Blob | ArrayBuffer | Uint8Array<ArrayBuffer>} Source */

/**
 * @typedef {object} SignatureOptions
 * @property {string} signature The text of a .minisig file.
 * @property {string} key A minisign public key, or the text of its file.
 * @property {AbortSignal} [signal]
 */

/**
 * @typedef {object} VerifyOptions
 * @property {string} [vmVersion] A Miden VM release or network, such as "0.35" or "mainnet", that must be able to load the file.
 * @property {AbortSignal} [signal] Stops the work, and rejects the promise.
 * @property {(done: number, total: number) => void} [onProgress] Told how many bytes are checked.
 */

/**
 * An opened file. Call close() when done with it.
 * @typedef {object} Package
 * @property {Description} description Not to be trusted until verify() has passed.
 * @property {(options?: VerifyOptions) => Promise<{ok: boolean, error: string}>} verify Checks integrity, not authorship.
 * @property {(options: SignatureOptions) => Promise<{ok: boolean, error: string, key: string, comment: string}>} checkSignature
 * @property {() => Promise<string>} wit The interface as WIT text, or "" if there is none.
 * @property {() => Promise<{path: string, size: number}[]>} files The files of a .mpkg as unpacked.
 * @property {(path: string) => Promise<Blob>} read One of files().
 * @property {(section: Section) => Blob} section The data of one of description.sections.
 * @property {() => void} close Stops all work on the file and frees its memory.
 */

/** @typedef {{module: WebAssembly.Module, script: string}} Program */

// A Blob of this type is only ever saved, so packaged HTML cannot run in the page's origin.
const inertType = "application/octet-stream";

/** @type {Promise<Program> | undefined} */
let loading;

/**
 * Fetches and compiles the engine. open() calls it; call it early to be ready, or to go offline.
 * @returns {Promise<void>}
 */
export async function load() {
  await program();
}

/**
 * Opens a file, telling its format by content. The promise rejects if its structure cannot be read.
 * @param {Source} source
 * @param {{signal?: AbortSignal}} [options] Aborting the signal closes the package.
 * @returns {Promise<Package>}
 */
export async function open(source, { signal } = {}) {
  const blob = blobOf(source);
  const closer = new AbortController();
  const closed = either(closer.signal, signal);
  try {
    const call = await startWorker(blob, closed);
    return {
      description: JSON.parse(await call("describe")),
      verify: async ({ vmVersion = "", signal, onProgress } = {}) => {
        const error = await callOnce(blob, either(closed, signal), "verify", [String(vmVersion)], onProgress);
        return { ok: error === "", error };
      },
      checkSignature: async ({ signature, key, signal }) =>
        JSON.parse(await callOnce(blob, either(closed, signal), "checkSignature", [String(signature), String(key)])),
      wit: () => call("wit"),
      files: async () => JSON.parse(await call("files")),
      read: async (path) => new Blob([await call("read", [String(path)])], { type: inertType }),
      section: ({ offset, size, data_size }) => blob.slice(offset + size - data_size, offset + size, inertType),
      close: () => closer.abort(),
    };
  } catch (error) {
    closer.abort();
    throw error;
  }
}

/**
 * Verifies two files and lists what changed. The promise rejects if either does not verify.
 * @param {Source} older
 * @param {Source} newer
 * @param {{byVersion?: boolean, signal?: AbortSignal}} [options] With byVersion, the file of the lower version is the older.
 * @returns {Promise<Comparison>}
 */
export async function compare(older, newer, { byVersion = false, signal } = {}) {
  return JSON.parse(await callOnce(blobOf(older), signal, "compare", [blobOf(newer), Boolean(byVersion)]));
}

/** @type {(source: Source) => Blob} */
function blobOf(source) {
  if (source instanceof Blob) return source;
  if (source instanceof ArrayBuffer || ArrayBuffer.isView(source)) return new Blob([source]);
  throw new TypeError("a file must be a Blob, an ArrayBuffer or a Uint8Array");
}

/**
 * Does long work in a worker of its own, which can be stopped and keeps no download waiting.
 * @param {Blob} blob
 * @param {AbortSignal | undefined} signal
 * @param {Parameters<Call>} request
 * @returns {Promise<any>}
 */
async function callOnce(blob, signal, ...request) {
  const finished = new AbortController();
  try {
    const call = await startWorker(blob, either(finished.signal, signal));
    return await call(...request);
  } finally {
    finished.abort();
  }
}

/** @type {(first: AbortSignal, second?: AbortSignal) => AbortSignal} */
const either = (first, second) => (second ? AbortSignal.any([first, second]) : first);

/** @returns {Promise<Program>} */
function program() {
  loading ??= fetchProgram().catch((error) => {
    loading = undefined;
    throw error;
  });
  return loading;
}

/** @returns {Promise<Program>} */
async function fetchProgram() {
  const [wasm, ...scripts] = await Promise.all(["midenpkg.wasm", "wasm_exec.js", "worker.js"].map(async (name) => {
    const response = await fetch(new URL(name, import.meta.url));
    if (!response.ok) throw new Error(`cannot load ${name}: HTTP status ${response.status}`);
    return response.arrayBuffer();
  }));
  const module = await WebAssembly.compile(wasm);
  // A worker made from a Blob obeys the page's Content-Security-Policy whatever headers the server sends.
  const url = URL.createObjectURL(new Blob([scripts[0], ";\n", scripts[1]], { type: "text/javascript" }));
  const policy = /** @type {any} */ (globalThis).trustedTypes?.createPolicy("midenpkg", { createScriptURL: () => url });
  return { module, script: policy ? policy.createScriptURL("") : url };
}

/** @typedef {(method: string, args?: unknown[], onProgress?: VerifyOptions["onProgress"]) => Promise<any>} Call */

/**
 * Starts a worker on blob, which lives until signal is aborted.
 * @param {Blob} blob
 * @param {AbortSignal} signal
 * @returns {Promise<Call>}
 */
async function startWorker(blob, signal) {
  const { module, script } = await program();
  signal.throwIfAborted();
  const worker = new Worker(script);
  /** @type {Map<number, {resolve: (value: any) => void, reject: (reason: unknown) => void, onProgress: VerifyOptions["onProgress"]}>} */
  const pending = new Map();
  let nextID = 0;
  /** @type {unknown} */
  let ended;

  const end = (/** @type {unknown} */ reason) => {
    ended ??= reason;
    worker.terminate();
    for (const { reject } of pending.values()) reject(ended);
    pending.clear();
  };
  signal.addEventListener("abort", () => end(signal.reason));
  worker.onerror = (event) => end(new Error(`the engine failed: ${event.message ?? "it could not start"}`));
  worker.onmessage = ({ data: { id, progress, error, value } }) => {
    const caller = pending.get(id);
    if (progress) return caller?.onProgress?.(progress[0], progress[1]);
    pending.delete(id);
    if (error === undefined) caller?.resolve(value);
    else caller?.reject(new Error(error));
  };

  /** @type {Call} */
  const call = (method, args = [], onProgress) => new Promise((resolve, reject) => {
    if (ended !== undefined) return reject(ended);
    pending.set(nextID, { resolve, reject, onProgress });
    worker.postMessage({ id: nextID++, method, args });
  });
  await call("start", [module, blob]);
  return call;
}
