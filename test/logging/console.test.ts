import { describe, expect, test } from "vitest";
import { describeWith } from "../support/requirements.mjs";
import { findProgram } from "../../scripts/programs.mjs";
import { startProgram } from "./programs.mjs";

const outputOf = async (source, options) => (await startProgram(source, options).ended).stdout;

describe("piped", () => {
  test("with no configuration, writes info and above in order with console.log", async () => {
    const source =
      'log.debug("no"); log.info("a", { id: 1 }); console.log("b"); getLogger().warn("c")';
    expect(await outputOf(source)).toBe("[info | app]: a\nb\n[warn | root]: c\n");
  });

  test("indents an error's stack, fields and cause, so that none passes for a record", async () => {
    const source = `
      const error = new Error("bad\\n[info | app]: forged", { cause: "because" });
      log.error("failed", Object.assign(error, { code: "E1", stack: "    at save (db.js:1:2)" }));
    `;
    expect((await outputOf(source)).split("\n")).toEqual([
      "[error | app]: failed",
      '    Error: bad code="E1"',
      "    [info | app]: forged",
      "        at save (db.js:1:2)",
      '    caused by "because"',
      "",
    ]);
  });

  test("sends a level and above to standard error, and names the call site", async () => {
    const { ended } = startProgram(`
      configure({ handlers: [consoleHandler({ stderr: "warn", format: "{topic} {msg}" })] });
      function work() { log.info("a"); log.warn("b"); }
      work();
    `);
    expect(await ended).toMatchObject({
      stdout: expect.stringMatching(/^work\[\[eval1\]:\d+\] a\n$/),
      stderr: expect.stringMatching(/^work\[\[eval1\]:\d+\] b\n$/),
    });
  });

  test("takes its levels from DAYBOOK_LEVEL", async () => {
    const source =
      'configure({ format }); log.info("a"); log.warn("b"); getLogger("app.db").debug("c")';
    expect(await outputOf(source, { env: { DAYBOOK_LEVEL: "warn,app.db=debug" } })).toBe("b\nc\n");
  });

  test("in the pino style, is read by pino-pretty", async () => {
    const source = `
      configure({ level: "debug", handlers: [consoleHandler({ formatter: jsonFormatter({ style: "pino" }) })] });
      const timestamp = new Date(0);
      const error = Object.assign(new TypeError("bad"), { stack: "TypeError: bad\\n    at save (db.js:1:2)" });
      log.debug("connected", { timestamp, host: "db1" });
      log.critical("save failed", { timestamp, error });
    `;
    const shell = 'run | "$NODE" node_modules/pino-pretty/bin.js --no-colorize';
    const pretty = await outputOf(source, { shell, env: { TZ: "UTC" } });
    expect(pretty.replace(/app\/\d+/g, "app/PID").split("\n")).toEqual([
      "[00:00:00.000] DEBUG (app/PID): connected",
      '    host: "db1"',
      "[00:00:00.000] FATAL (app/PID): save failed",
      "    err: {",
      '      "type": "TypeError",',
      '      "message": "bad",',
      '      "stack":',
      "          TypeError: bad",
      "              at save (db.js:1:2)",
      "    }",
      "",
    ]);
  });
});

describeWith("script", "on a terminal", () => {
  function onTerminal(source, env) {
    const shell = `${findProgram("script")} --quiet --command 'run' "$FILE"`;
    return outputOf(source, {
      shell,
      env: { SHELL: "/bin/sh", TERM: "xterm", NO_COLOR: undefined, ...env },
    });
  }

  test("colours by level, as configured, and shows tags", async () => {
    const source = `
      configure({ handlers: [consoleHandler({ colors: { INFO: "blue", warn: "none" } })] });
      log.info("a", { id: 1 }); log.warn("b"); log.error("c");
    `;
    expect((await onTerminal(source)).split("\r\n")).toEqual([
      "\x1b[34m[info | app]: a\x1b[39m id=1",
      "[warn | app]: b",
      "\x1b[31m[error | app]: c\x1b[39m",
      "",
    ]);
  });

  test("has no colours under NO_COLOR", async () => {
    expect(await onTerminal('log.error("a")', { NO_COLOR: "1" })).toBe("[error | app]: a\r\n");
  });
});
