export { captureProcessErrors as captureUncaught } from "../node/process-errors.js";
export { watchProcess as watchEnd } from "../node/process-ending.js";
export { hideSecretsInDumps } from "../records/secrets-in-dumps.js";
