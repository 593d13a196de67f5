// From what was dropped or chosen to a list of files.

/** @typedef {import("./worker.js").Dropped} Dropped */

/**
 * @param {FileList} files
 * @returns {Dropped[]}
 */
export function chosen(files) {
  const all = [...files].map((file) => {
    return { file, path: file.webkitRelativePath || file.name, found: Boolean(file.webkitRelativePath) };
  });
  return tidy(all);
}

/**
 * Call it during the event: afterwards the browser empties `transfer`.
 * @param {DataTransfer} transfer
 */
export async function dropped(transfer) {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return chosen(transfer.files);
  return tidy((await Promise.all(entries.map((entry) => walk(entry, false)))).flat());
}

/**
 * @param {FileSystemEntry} entry
 * @param {boolean} found
 * @returns {Promise<Dropped[]>}
 */
async function walk(entry, found) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    return [{ file, path: entry.fullPath.slice(1), found }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const files = [];
  // A folder is listed in batches, and an empty one ends the list.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return files.flat();
    files.push(...(await Promise.all(batch.map((child) => walk(child, true)))));
  }
}

/** @param {Dropped[]} files */
function tidy(files) {
  return files.filter(({ path }) => !path.includes("/.git/")).sort((a, b) => (a.path < b.path ? -1 : 1));
}
