// `npm run api`: builds if it must, and writes the report of the public API anew.
import { writeFileSync } from "node:fs";
import { ensureBuilt } from "./project.mjs";

ensureBuilt();
const { readPublicApi, reportFile } = await import("./public-api.mjs");
writeFileSync(reportFile, readPublicApi().report);
console.log(`Wrote ${reportFile}`);
