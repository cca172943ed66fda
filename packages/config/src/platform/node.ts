import type { Environment } from "../variables.js";

export { nodeStorageTypes } from "../node/node-storages.js";
export { resolvePath } from "../node/paths.js";
export { readTextFile } from "../node/text-file.js";

export function environment(): Environment {
  return process.env;
}
