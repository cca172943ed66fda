import { argv } from "node:process";
import { configure, getLogger } from "daybook";
import { fileHandler } from "daybook/node";
import { smoke } from "./smoke.js";

await smoke(argv[2]);

// Nothing flushes this: the line must be saved as the process ends.
configure({ handlers: [fileHandler("app.log")] });
getLogger().info("the last line");
