import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { root } from "../../scripts/project.mjs";
import { runDaybook } from "../support/cli.mjs";
import { folderWith } from "../support/files.mjs";

const configuration = `
stores:
  terminal: {type: io}
  audit: {type: io, file: [audit.log, w+]}
  chat: {type: slack, url: "https://chat.example/services/SECRET"}
  spare: {type: file, path: new/spare.log}
loggers:
  front: {level: DEBUG, stores: [terminal], children: [back]}
  back: {level: INFO, stores: [audit, chat]}
  mute: {level: OFF}
`;

test("prints where each logger's records go, and touches no file", async () => {
  const path = folderWith({ "c.yml": configuration, "audit.log": "kept\n" });
  expect(await runDaybook(["check", "c.yml"], { cwd: path() })).toMatchObject({
    code: 0,
    stderr: "daybook: c.yml:6:3: stores.spare: No logger uses this store.\n",
    stdout: `c.yml is valid.

front (the default, also for loggers not listed here)
  debug and above  ->  terminal  io: the console
  info and above   ->  audit     io: ${path("audit.log")}, emptied on loading
  error and above  ->  chat      slack: https://chat.example

back
  info and above   ->  audit     io: ${path("audit.log")}, emptied on loading
  error and above  ->  chat      slack: https://chat.example

mute
  nowhere
`,
  });
  expect(readdirSync(path()).sort()).toEqual(["audit.log", "c.yml"]);
  expect(readFileSync(path("audit.log"), "utf8")).toBe("kept\n");
});

test("an invalid file exits with 1, and its problems are text or JSON", async () => {
  const cwd = folderWith({ "c.yml": 'loggers:\n  "a\\e[2J": {level: inf}' })();
  expect(await runDaybook(["check", "c.yml"], { cwd })).toMatchObject({
    code: 1,
    stdout: "",
    stderr:
      'daybook: c.yml:2:14: loggers.a\\u001b[2J.level: Unknown level "inf". Did you mean "info"?\n',
  });
  const { code, stdout } = await runDaybook(["check", "c.yml", "--json"], { cwd });
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ valid: false, problems: [{ line: 2, column: 14 }] });
});

test("--import makes a program's own types known, without running their factories", async () => {
  const entry = pathToFileURL(join(root, "dist/node/config.js"));
  const cwd = folderWith({
    "c.yml": "stores: {pager: {level: alert}}\nloggers: {root: {stores: [pager]}}",
    "types.mjs": `import { registerHandler } from "${entry}";
      registerHandler("pager", () => process.exit(9));`,
  })();
  const without = await runDaybook(["check", "c.yml"], { cwd });
  expect(without).toMatchObject({ code: 1, stderr: expect.stringContaining("add --import") });
  const { stdout } = await runDaybook(["check", "c.yml", "--import", "types.mjs", "--json"], {
    cwd,
  });
  expect(JSON.parse(stdout).loggers).toEqual([
    { name: "root", routes: [{ store: "pager", type: "pager", level: "alert" }] },
  ]);
});
