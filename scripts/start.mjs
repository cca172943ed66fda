// `npm start [example]`: installs and builds if it must, then runs the task board or that example.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ensureBuilt, root } from "./project.mjs";

const [name = "task-board"] = process.argv.slice(2);
const examples = readdirSync(join(root, "examples")).filter((folder) =>
  existsSync(join(root, "examples", folder, "server.mjs")),
);
if (!examples.includes(name)) {
  console.error(`There is no example "${name}". Choose from ${examples.join(", ")}.`);
  process.exit(1);
}

ensureBuilt();
await import(`../examples/${name}/server.mjs`);
