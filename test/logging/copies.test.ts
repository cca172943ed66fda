import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { root } from "../../scripts/project.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { startProgram, textOf } from "./programs.mjs";

/** Source text that imports a second copy of the built package as `copy`. */
function importCopy() {
  const folder = scratchFolder();
  for (const path of ["package.json", "dist/node"]) {
    cpSync(join(root, path), join(folder, path), { recursive: true });
  }
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"), "junction");
  const url = pathToFileURL(join(folder, "dist/node"));
  return `const copy = { ...(await import("${url}/index.js")), ...(await import("${url}/node.js")) };`;
}

test("two copies share loggers, context and flush", async () => {
  const { ended } = startProgram(`
    ${importCopy()}
    const library = copy.getLogger("lib");
    configure({ level: "debug", handlers: [fileHandler(file, { formatter: copy.jsonFormatter() })] });
    library.debug("one");
    copy.withContext({ id: 7 }, () => log.info("two"));
    await copy.flush();
    console.log(copy.getLogger !== getLogger, library === getLogger("lib"));
    console.log(fs.readFileSync(file, "utf8").match(/"message.*/g).join("\\n"));
  `);
  expect((await ended).stdout.split("\n")).toEqual([
    "true true",
    '"message":"one","tags":{}}',
    '"message":"two","tags":{"id":7}}',
    "",
  ]);
});

test("two copies with a file each save both on SIGTERM, which still ends the process", async () => {
  const { ended, file } = startProgram(`
    ${importCopy()}
    configure({ handlers: [fileHandler(file, { format }), copy.fileHandler(file, { format })] });
    setImmediate(() => { log.info("saved"); process.kill(process.pid, "SIGTERM"); });
    setInterval(() => {}, 1000);
  `);
  expect(await ended).toMatchObject({ signal: "SIGTERM" });
  expect(textOf(file)).toBe("saved\nsaved\n");
});

test("configuring again, as a hot reload does, doubles no line and leaks no file or listener", async () => {
  const { ended, file } = startProgram(`
    function reload(number) {
      configure({ handlers: [fileHandler(file, { format }), consoleHandler({ level: "error" })] });
      log.addHandler(rollingFileHandler(file), "audit");
      log.info(number % 10);
      const listeners = process.eventNames().map((name) => process.listenerCount(name));
      return [fs.readdirSync("/dev/fd").length, ...listeners].join();
    }
    const held = Array.from({ length: 30 }, (_, number) => reload(number));
    console.log(held.join("\\n"));
  `);
  const { stdout, stderr } = await ended;
  expect([new Set(stdout.trim().split("\n")).size, stderr]).toEqual([1, ""]);
  expect(textOf(file).replaceAll("\n", "")).toBe("0123456789".repeat(3));
});
