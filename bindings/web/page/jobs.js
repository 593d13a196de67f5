// The page's end of the worker.

/** @typedef {import("./worker.js").Jobs} Jobs */
/** @typedef {{done: number, total: number, path: string}} Progress */

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
/** @type {Map<number, {resolve: (result: any) => void, reject: (error: Error) => void}>} */
const waiting = new Map();
let nextId = 0;

// A message that is sent while the worker loads its module would be lost.
const ready = new Promise((resolve, reject) => {
  worker.addEventListener("message", resolve, { once: true });
  worker.addEventListener("error", (event) => reject(new Error(event.message ?? "no worker")));
});

worker.addEventListener("message", ({ data: { id, result, error } }) => {
  if (error === undefined) waiting.get(id)?.resolve(result);
  else waiting.get(id)?.reject(new Error(error));
  waiting.delete(id);
});

/** @param {(progress: Progress) => void} listener */
export function onProgress(listener) {
  worker.addEventListener("message", ({ data }) => data.progress && listener(data.progress));
}

/**
 * @template {keyof Jobs} Job
 * @param {Job} job
 * @param {Parameters<Jobs[Job]>} parameters
 * @returns {Promise<Awaited<ReturnType<Jobs[Job]>>>}
 */
export function ask(job, ...parameters) {
  const id = nextId++;
  return new Promise((resolve, reject) => {
    waiting.set(id, { resolve, reject });
    ready.then(() => worker.postMessage({ id, job, parameters })).catch(reject);
  });
}
