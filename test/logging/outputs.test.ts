import { readdirSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { startProcess } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { counted, startProgram, textOf } from "./programs.mjs";

test("a closed pipe is reported once, and the program and its other handlers go on", async () => {
  const { child, printed, ended, file } = startProgram(`
    configure({ handlers: [consoleHandler({ format }), fileHandler(file, { format })] });
    log.on("error", (error) => console.error(error.message));
    count(0, 1);
    await told();
    count(1, 10_000);
    await flush();
  `);
  await printed(/0/);
  child.stdout.destroy();
  child.stdin.end("\n");
  const { code, stderr } = await ended;
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^Could not write to stdout: E.*\n$/)]);
  expect(textOf(file)).toBe(counted(0, 10_000));
});

test("a full disk is reported once, and every line is whole once there is room", async () => {
  // To its writer, a file at the process's size limit is like a disk that is full.
  const { child, printed, ended, file } = startProgram(
    `
      configure({ handlers: [fileHandler(file, { format })] });
      log.on("error", (error) => console.error(error.code));
      count(10_000, 12_000);
      await flush().catch(() => console.log("rejected"));
      count(12_000, 12_010);
      await told();
      await flush();
    `,
    { shell: "ulimit -f 16; exec run" },
  );
  await printed(/rejected/);
  const before = textOf(file);
  expect(before).toBe(counted(10_000, 12_000).slice(0, 8192));
  truncateSync(file);
  child.stdin.end("\n");
  expect(await ended).toMatchObject({ code: 0, stderr: "EFBIG\n" });
  expect(before.replace(/\d+$/, "") + textOf(file)).toBe(counted(10_000, 12_010));
});

test("two processes share a rolling file, and no line is lost, split or overwritten", async () => {
  const folder = scratchFolder();
  const writers = ["a", "b"].map((name) =>
    startProgram(
      `
        configure({ handlers: [rollingFileHandler(file, { maxSize: 50_000 })] });
        console.log("ready");
        await told();
        for (let id = 0; id < 10_000; id++) {
          getLogger("${name}").info("x", { id });
          if (id % 20 === 0) await new Promise(setImmediate);
        }
      `,
      { file: join(folder, "app") },
    ),
  );
  await Promise.all(writers.map(({ printed }) => printed(/ready/)));
  for (const { child } of writers) child.stdin.end("\n");
  for (const { ended } of writers) expect(await ended).toMatchObject({ code: 0, stderr: "" });

  const paths = readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
  const records = paths.flatMap((path) =>
    textOf(path)
      .match(/.+/g)
      .map((line) => JSON.parse(line)),
  );
  for (const writer of ["a", "b"]) {
    const ids = records.filter(({ name }) => name === writer).map(({ tags }) => `${tags.id}\n`);
    expect(ids.join("")).toBe(counted(0, 10_000));
  }
  expect(Math.max(...paths.map((path) => statSync(path).size))).toBeLessThan(55_000);
});

describeWith("logrotate", "logrotate", () => {
  async function rotate(file, method) {
    const [settings, state] = ["settings", "state"].map((name) => join(dirname(file), name));
    writeFileSync(settings, `"${file}" {\nrotate 9\n${method}\n}\n`, { mode: 0o644 });
    const parameters = ["--force", "--state", state, settings];
    const { ended } = startProcess(findProgram("logrotate"), parameters);
    expect(await ended).toMatchObject({ code: 0 });
  }

  test.each(["create", "nocreate", "copytruncate"])("with %s, needs no signal", async (method) => {
    const { child, printed, ended, file } = startProgram(`
      configure({ handlers: [fileHandler(file, { format })] });
      count(0, 100);
      await flush();
      console.log("ready");
      await told();
      count(100, 200);
    `);
    await printed(/ready/);
    await rotate(file, method);
    child.stdin.end("\n");
    await ended;
    expect([textOf(`${file}.1`), textOf(file)]).toEqual([counted(0, 100), counted(100, 200)]);
  });

  test("loses no line of a program that is writing meanwhile", async () => {
    const { child, printed, ended, file } = startProgram(`
      configure({ handlers: [fileHandler(file, { format })] });
      let next = 0;
      const timer = setInterval(() => count(next, (next += 10)), 1);
      console.log("ready");
      await told();
      clearInterval(timer);
      count(next, ++next);
      console.log(next);
    `);
    await printed(/ready/);
    for (let round = 0; round < 3; round++) {
      await expect.poll(() => textOf(file)).not.toBe("");
      await rotate(file, "nocreate");
    }
    child.stdin.end("\n");
    const total = Number(/\d+/.exec((await ended).stdout));
    expect([".3", ".2", ".1", ""].map((end) => textOf(file + end)).join("")).toBe(
      counted(0, total),
    );
  });
});
