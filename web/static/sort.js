// @ts-check
// Tells packages, signatures and keys apart, by their content.

// Signatures and keys are a few lines long.
const largestText = 16 * 1024;

/**
 * @typedef {object} Sorted
 * @property {File[]} packages All that is neither of the others, by name.
 * @property {{name: string, text: string}[]} signatures
 * @property {{name: string, text: string}[]} keys
 */

/** @type {(files: File[]) => Promise<Sorted>} */
export async function sortFiles(files) {
  /** @type {Sorted} */
  const sorted = { packages: [], signatures: [], keys: [] };
  for (const file of files) {
    const text = file.size <= largestText ? await textOf(file).catch(() => "") : "";
    if (/^\s*untrusted comment:.*[\r\n]trusted comment:/s.test(text)) {
      sorted.signatures.push({ name: file.name, text });
    } else if (/^\s*(untrusted comment:|RW[A-Za-z0-9+/=]+\s*$)/.test(text)) {
      sorted.keys.push({ name: file.name, text });
    } else {
      sorted.packages.push(file);
    }
  }
  sorted.packages.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  return sorted;
}

/**
 * Decodes UTF-8, or the UTF-16 that some Windows tools save.
 * @type {(file: Blob) => Promise<string>}
 */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}
