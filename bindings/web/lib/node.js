// The entry for Node. It awaits nothing, so that `require` can load it too.
import { readFileSync } from "node:fs";
import { use } from "./module.js";

use(new WebAssembly.Module(readFileSync(new URL("./fitconform.wasm", import.meta.url))));

export * from "./api.js";
