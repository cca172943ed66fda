import { execFileSync } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { getNamespace, jsonFormatter } from "daybook";
import { syslogHandler } from "daybook/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { startScript } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { prepareRsyslog } from "../support/rsyslog.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const addressOf = (daemon, way) =>
  way === "logger"
    ? { socket: daemon.socket }
    : { host: "127.0.0.1", port: daemon.port, protocol: way };

// rsyslog keeps the space after a local message's tag.
const texts = (messages) => messages.map(({ text }) => text.trimStart());
const numbers = (count) => Array.from({ length: count }, (_, index) => `${index}`);

async function setUp(way, options = {}, { started = true } = {}) {
  const daemon = await prepareRsyslog();
  const running = started ? await daemon.start() : undefined;
  const handler = syslogHandler({ ...addressOf(daemon, way), tag: "shop", ...options });
  const { configure, getLogger } = getNamespace("syslog");
  configure({ level: "trace", handlers: [handler] });
  const [log, reports] = [getLogger("app"), []];
  const listener = (error, source) => source === handler && reports.push(error.message);
  log.on("error", listener);
  onTestFinished(() => (configure({ handlers: [] }), log.off("error", listener)));
  return { daemon, running, handler, log, reports };
}

async function runScript(daemon, way, body, options) {
  const settings = JSON.stringify({ ...addressOf(daemon, way), format: "{msg}", tag: "shop" });
  const source = `
    import { configure, getLogger } from "daybook";
    import { syslogHandler } from "daybook/node";
    configure({ handlers: [syslogHandler(${settings})] });
    const log = getLogger("app");
    ${body}`;
  return startScript(source, options).ended;
}

describeWith("rsyslog", "syslog, received by rsyslog", () => {
  describe.each(["logger", "udp", "tcp"])("through %s", (way) => {
    test("each level has its severity, under local0 and the tag", async () => {
      const { daemon, log } = await setUp(way);
      log.addLevel("audit", 45);
      const levels = "trace debug info notice warn audit error critical alert emergency";
      for (const level of levels.split(" ")) log.log(level, level);
      const messages = await daemon.received(10);
      expect(messages.map(({ severity }) => severity).join(" ")).toBe(
        "debug debug info notice warning warning err crit alert emerg",
      );
      expect(messages[0]).toMatchObject({ facility: "local0", tag: "shop", pid: "-" });
      expect(texts(messages)[0]).toBe("app: trace");
    });

    test("facility, pid and a record's data arrive", async () => {
      const { daemon, log } = await setUp(way, { facility: "DAEMON", pid: true, tag: "-my app" });
      log.info("paid", { value: [1], id: 7 });
      const messages = await daemon.received(1);
      expect(messages).toMatchObject([
        { facility: "daemon", tag: "-my_app", pid: `${process.pid}` },
      ]);
      expect(texts(messages)).toEqual(['app: paid {"value":[1],"tags":{"id":7}}']);
    });

    test("text that looks like options, commands or a second message stays one message", async () => {
      const { daemon, log } = await setUp(way, { formatter: ({ message }) => message });
      log.info("<0>--help $(echo x)\n<0>second");
      log.info("end");
      const messages = await daemon.received(2);
      const lineBreak = way === "logger" ? "\\n" : "\n";
      expect(texts(messages)).toEqual([`<0>--help $(echo x)${lineBreak}<0>second`, "end"]);
      expect(messages[0].severity).toBe("info");
    });

    test("a long message is cut between characters, marked, and never split", async () => {
      const { daemon, log } = await setUp(way, { format: "{msg}" });
      log.info("x".repeat(1500));
      log.info("😀".repeat(5000));
      log.info("end");
      const [whole, cut, end] = texts(await daemon.received(3));
      expect([whole, end]).toEqual(["x".repeat(1500), "end"]);
      expect(cut).toMatch(/^(😀){400,2000}\.\.\. \[cut\]$/u);
    });

    test("a script that logs once and ends is heard, and exits", async () => {
      const daemon = await prepareRsyslog();
      await daemon.start();
      const result = await runScript(daemon, way, 'log.info("bye");');
      expect(result).toMatchObject({ code: 0, stderr: "" });
      expect(texts(await daemon.received(1))).toEqual(["bye"]);
    });
  });

  test.each(["udp", "tcp"])("%s carries the record's time and host as RFC 5424", async (way) => {
    const { daemon, log } = await setUp(way, { formatter: jsonFormatter() });
    log.info("ascii", { timestamp: new Date("2020-02-03T04:05:06.789Z") });
    log.info("é");
    const [plain, marked] = await daemon.received(2);
    const time = "2020-02-03T04:05:06.789Z";
    expect(plain).toMatchObject({ version: "1", time, hostname: hostname() });
    expect(JSON.parse(plain.text).message).toBe("ascii");
    expect(marked.text[0]).toBe("\ufeff");
  });

  describe.each(["logger", "tcp"])("with no daemon behind %s", (way) => {
    test("there is one report, and the newest records arrive when it starts", async () => {
      const options = { format: "{msg}", maxRecords: 3 };
      const { daemon, handler, log, reports } = await setUp(way, options, { started: false });
      for (const message of numbers(10)) log.info(message);
      await expect(handler.flush()).rejects.toThrow(/Could not reach syslog.*(REFUSED|No such)/);
      await expect(handler.flush()).rejects.toThrow("Could not reach syslog");
      await daemon.start();
      expect(texts(await daemon.received(4))).toEqual([
        "daybook: 7 records were dropped because syslog could not keep up",
        ..."789",
      ]);
      expect(reports).toHaveLength(1);
    });

    test("a script still ends, and says what happened", async () => {
      const { code, stderr } = await runScript(await prepareRsyslog(), way, 'log.info("bye");');
      expect(code).toBe(0);
      expect(stderr).toContain("Could not reach syslog");
    });
  });

  test("TCP delivers 10,000 in order, and connects again after a restart", async () => {
    const { daemon, running, handler, log } = await setUp("tcp", { format: "{msg}" });
    for (const message of numbers(10_000)) log.info(message);
    await handler.flush();
    await daemon.received(10_000);
    await running.kill("SIGTERM");
    await daemon.start();
    log.info("10000");
    expect(texts(await daemon.received(10_001))).toEqual(numbers(10_001));
  });

  test.each([
    ["process.exit(3)", { code: 3 }],
    ['throw new Error("down")', { code: 1 }],
    ["process.kill(process.pid); setInterval(() => {}, 1000)", { signal: "SIGTERM" }],
  ])("logger gets 10,000 records before %s", async (ending, status) => {
    const daemon = await prepareRsyslog();
    await daemon.start();
    const body = `for (let index = 0; index < 10000; index++) log.info(String(index)); ${ending}`;
    expect(await runScript(daemon, "logger", body)).toMatchObject(status);
    expect(texts(await daemon.received(10_000)).sort()).toEqual(numbers(10_000).sort());
  });

  test("a logger without util-linux's options is given only the portable ones", async () => {
    const daemon = await prepareRsyslog();
    await daemon.start();
    const folder = scratchFolder();
    const real = execFileSync("sh", ["-c", "command -v logger"], { encoding: "utf8" }).trim();
    const script = `#!/bin/sh\ncase " $*" in *" --"*) exit 1;; esac\nexec ${real} "$@"\n`;
    writeFileSync(join(folder, "logger"), script, { mode: 0o755 });
    const body = 'log.info("a"); log.info("b"); log.error("c");';
    await runScript(daemon, "logger", body, { env: { PATH: folder } });
    const messages = await daemon.received(3);
    expect(texts(messages)).toEqual([..."abc"]);
    expect(messages.map(({ severity }) => severity)).toEqual(["info", "info", "err"]);
  });
});

test("a missing logger command is named", async () => {
  const daemon = await prepareRsyslog();
  const env = { PATH: scratchFolder() };
  const { stderr } = await runScript(daemon, "logger", 'log.info("a");', { env });
  expect(stderr).toContain("the logger command is not installed");
});

// These handlers are never given a record, so they reach nothing.
test.each([
  [{ facility: "local8" }, 'Unknown syslog facility "local8"'],
  [{ protocol: "tls" }, "Use one of: udp, tcp"],
  [{ port: 70_000 }, "port must be a whole number from 1 to 65535"],
  [{ host: "127.0.0.1", socket: "log.sock" }, "not both"],
])("the options %j are refused", (options, message) => {
  expect(() => syslogHandler(options)).toThrow(message);
});

describeWith("busybox", "with BusyBox's logger", () => {
  test("says why it cannot reach another socket", async () => {
    const folder = scratchFolder();
    symlinkSync(findProgram("busybox"), join(folder, "logger"));
    const source = `
      import { configure, flush, getLogger } from "daybook";
      import { syslogHandler } from "daybook/node";
      configure({ handlers: [syslogHandler({ socket: ${JSON.stringify(join(folder, "socket"))} })] });
      getLogger().info("lost?");
      await flush().catch((error) => console.log(error.message));
    `;
    const { stdout } = await startScript(source, { env: { PATH: folder } }).ended;
    expect(stdout).toMatch(/BusyBox's logger can only write to.*apk add logger/);
  });
});
