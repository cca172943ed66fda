import * as daybook from "@daybook/entry-points";
import { createServer } from "@daybook/server";
import { loadBuild, loadLazyParts } from "./builds.mjs";

await loadLazyParts(daybook);

/** The builds for `scenarioOf`, with the sources as the one under test. */
export const builds = { client: { ...daybook, createServer }, format1: await loadBuild("465c936") };

export const range = (first, length) => Array.from({ length }, (_, index) => first + index);
