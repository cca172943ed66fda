import { captureBreadcrumbs, captureConsole, captureErrors, getLogger } from "daybook";
import { describe, expect, test } from "vitest";
import { startScript } from "../support/processes.mjs";

/** Runs `body` in a Node process whose records are kept, and printed too if `handlers` says so. */
async function run(body, handlers = "") {
  const { stdout, stderr, code } = await startScript(`
    import * as daybook from "daybook";
    const { captureConsole, consoleHandler, jsonFormatter } = daybook;
    const memory = daybook.memoryHandler();
    daybook.configure({ level: "trace", redact: ["password"], handlers: [memory, ${handlers}] });
    ${body};
    await daybook.flush();
    process.stdout.write("RECORDS" + JSON.stringify(await memory.read()));`).ended;
  expect(code, stderr).toBe(0);
  const [printed, records] = stdout.split("RECORDS");
  return { printed, stderr, records: JSON.parse(records) };
}

describe("captureConsole on Node", () => {
  test("makes one record of each call, and the console prints what it would have", async () => {
    const calls = `
      for (const method of ["debug", "log", "info", "warn", "error"]) console[method](method);
      console.assert(true, "fine");
      console.assert(false, "%d left", 0);
      console.log("%s has %i%%, %cstyled", "tank", 7.9, "color: red", 1n, null);`;
    const plain = await run(calls);
    const { records, printed, stderr } = await run(
      `captureConsole(); ${calls}`,
      "consoleHandler()",
    );
    expect([printed, stderr]).toEqual([plain.printed, plain.stderr]);
    expect(records.map(({ name, level, message }) => `${name} ${level}: ${message}`)).toEqual([
      "console debug: debug",
      "console info: log",
      "console info: info",
      "console warn: warn",
      "console error: error",
      "console error: Assertion failed: 0 left",
      "console info: tank has 7%, styled 1 null",
    ]);
  });

  test("keeps errors and objects whole, and redacted", async () => {
    const { records } = await run(`captureConsole();
      console.error("sign-in failed:", new RangeError("too long"), { password: "s3cret" });
      console.log({ password: "s3cret", id: 1 });
      console.trace("here");`);
    expect(records).toMatchObject([
      { message: "sign-in failed: too long", error: { type: "RangeError" } },
      { value: { id: 1 } },
      { level: "trace", message: "here" },
    ]);
    expect(JSON.stringify(records)).not.toContain("s3cret");
  });

  test("with print: false, leaves only the handler's line", async () => {
    const { printed } = await run(
      'captureConsole(undefined, { print: false }); console.log("once")',
      "consoleHandler({ formatter: jsonFormatter() })",
    );
    expect(JSON.parse(printed)).toMatchObject({ name: "console", message: "once" });
  });

  test("makes no record of what a handler prints, and none after it is stopped", async () => {
    const { printed, records } = await run(
      `const original = console.log;
      captureConsole();
      const stop = captureConsole();
      console.log("heard");
      stop();
      console.log(console.log === original);`,
      '{ handle: (record) => console.log("handled", record.message) }',
    );
    expect(printed).toBe("handled heard\nheard\ntrue\n");
    expect(records).toMatchObject([{ message: "heard" }]);
  });
});

test("captureBreadcrumbs patches nothing on a server", () => {
  const before = [fetch, console.log];
  captureBreadcrumbs();
  expect([fetch, console.log]).toEqual(before);
});

test.each([
  [() => captureErrors({ ignore: [/a/] }), "captureErrors takes a logger"],
  [() => captureErrors(getLogger(), { ignore: /a/ }), "`ignore` must be a list"],
  [() => captureErrors(getLogger(), { ignore: [""] }), "`ignore` must be a list"],
  [() => captureErrors(getLogger(), { ignored: [] }), "ignored"],
  [() => captureConsole({ print: false }), "captureConsole takes a logger"],
  [() => captureBreadcrumbs({ click: false }), "click"],
])("a mistaken call is refused (%#)", (call, message) => {
  expect(call).toThrow(message);
});
