// Logs to standard output, and saves how many milliseconds that took.
import { writeFileSync } from "node:fs";
import { prepareWork } from "./varied-work.mjs";

const [setting, resultFile] = process.argv.slice(2);
const work = await prepareWork(JSON.parse(setting));
const start = performance.now();
await work();
writeFileSync(resultFile, `${performance.now() - start}`);
