// Browsers, workers and edge runtimes.
export { capturePageErrors as captureUncaught } from "../capture/page-errors.js";
export { watchPage as watchEnd } from "../queue/ending.js";

/** Dumps come from servers, so a page is spared the code. A collector and Slack's handler have it. */
export const hideSecretsInDumps: ((text: string) => string) | undefined = undefined;
