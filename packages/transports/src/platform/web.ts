// Browsers, workers and edge runtimes.
export { capturePageErrors as captureUncaught } from "../capture/page-errors.js";
export { watchPage as watchEnd } from "../queue/ending.js";
