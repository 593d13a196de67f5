// The entry for browsers and bundlers.
import { use } from "./module.js";

const response = await fetch(new URL("./fitconform.wasm", import.meta.url));
if (!response.ok) throw new Error(`cannot load ${response.url}: status ${response.status}`);
// Not streamed, which would need the host to know WebAssembly's media type.
use(await WebAssembly.compile(await response.arrayBuffer()));

export * from "./api.js";
