export * from "./breadcrumbs/capture-breadcrumbs.js";
export * from "./capture-errors.js";
export * from "./console/capture-console.js";
export { unwatched } from "./console/watch.js";
export { logThrown } from "./log-thrown.js";
export { isFrameworkSignal } from "./noise.js";
