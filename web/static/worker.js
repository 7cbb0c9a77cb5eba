// @ts-check
// Runs the Go side for one file. midenpkg.js starts it, after the toolchain's wasm_exec.js.
"use strict";

/**
 * What the Go program offers. Its functions return a failure as an Error.
 * @type {Record<string, Function> | undefined}
 */
let engine;

/** @type {Blob} */
let file;

/**
 * Starts the Go program and opens the file, which is read in pieces as needed.
 * @param {WebAssembly.Module} module
 * @param {Blob} blob
 * @returns {Promise<unknown>}
 */
async function start(module, blob) {
  file = blob;
  const scope = /** @type {any} */ (globalThis);
  const go = new scope.Go();
  go.run(await WebAssembly.instantiate(module, go.importObject));
  engine = /** @type {Record<string, Function>} */ (scope.midenpkgEngine);
  return engine.open(blob.size, readerOf(blob));
}

/**
 * @param {Blob} blob
 * @returns {(offset: number, length: number) => Uint8Array | string} Gives the bytes, or else a message.
 */
function readerOf(blob) {
  const reader = new (/** @type {any} */ (globalThis).FileReaderSync)();
  return (offset, length) => {
    try {
      return new Uint8Array(reader.readAsArrayBuffer(blob.slice(offset, offset + length)));
    } catch (error) {
      return String(error);
    }
  };
}

/**
 * Gathers a file of the package. Each chunk becomes a Blob at once, which the browser may keep on disk.
 * @param {string} path
 * @returns {Blob | Error}
 */
function read(path) {
  /** @type {Blob[]} */
  const chunks = [];
  const result = engine?.read(path,
    (/** @type {BlobPart} */ chunk) => chunks.push(new Blob([chunk])),
    (/** @type {number} */ offset, /** @type {number} */ size) => chunks.push(file.slice(offset, offset + size)));
  return result === null ? new Blob(chunks) : result;
}

/**
 * @param {number} id
 * @param {string} method
 * @param {any[]} args
 * @returns {unknown}
 */
function dispatch(id, method, args) {
  switch (method) {
    case "start":
      return start(args[0], args[1]);
    case "read":
      return read(args[0]);
    case "verify":
      return engine?.verify(args[0], (/** @type {number} */ done, /** @type {number} */ total) => postMessage({ id, progress: [done, total] }));
    case "compare":
      return engine?.compare(args[0].size, readerOf(args[0]), args[1]);
    default:
      return engine?.[method](...args);
  }
}

onmessage = async ({ data: { id, method, args } }) => {
  try {
    const value = await dispatch(id, method, args);
    // Go answers null for "nothing"; undefined means that it died on the way.
    if (value === undefined) throw new Error("the engine stopped; the file may need more memory than the browser gives");
    if (value instanceof Error) throw value;
    postMessage({ id, value });
  } catch (error) {
    postMessage({ id, error: error instanceof Error ? error.message : String(error) });
  }
};
