import { describe, expect, test } from "vitest";
import { counted, startProgram, textOf } from "./programs.mjs";

const stayAlive = "setInterval(() => {}, 1000);";

describe("10,000 lines reach a file and a pipe, and the status is unchanged, on", () => {
  test.each([
    ["a natural end", "", { code: 0 }],
    ["process.exit()", "process.exit(3)", { code: 3 }],
    ["an uncaught error", 'throw new Error("uncaught")', { code: 1 }],
    ["an unhandled rejection", `Promise.reject(new Error("unhandled")); ${stayAlive}`, { code: 1 }],
    ["SIGTERM", `process.kill(process.pid, "SIGTERM"); ${stayAlive}`, { signal: "SIGTERM" }],
    ["SIGTERM in the last turn", 'process.kill(process.pid, "SIGTERM")', { signal: "SIGTERM" }],
    ["SIGINT", `process.kill(process.pid, "SIGINT"); ${stayAlive}`, { signal: "SIGINT" }],
  ])("%s", async (_, ending, status) => {
    const { ended, file } = startProgram(`
      configure({ handlers: [fileHandler(file, { format }), consoleHandler({ format })] });
      // From an immediate, the signal is seen before the handler's own immediate has written.
      setImmediate(() => { count(0, 10_000); ${ending} });
    `);
    expect(await ended).toMatchObject({ ...status, stdout: counted(0, 10_000) });
    expect(textOf(file)).toBe(counted(0, 10_000));
  });
});

test("a pipe that is full makes the program wait, and loses nothing at exit", async () => {
  const { child, output, ended } = startProgram(`
    configure({ handlers: [streamHandler(process.stdout, { format })] });
    console.error("starting");
    for (let number = 0; number < 2000; number++) log.info("x".repeat(999));
    process.exit(0);
  `);
  child.stdout.pause();
  await expect.poll(() => output.stderr).toBe("starting\n");
  await expect.poll(() => child.stdout.readableLength).toBeGreaterThan(0);
  expect(child.exitCode).toBeNull();
  child.stdout.resume();
  expect((await ended).stdout).toHaveLength(2_000_000);
});

test("an app that handles SIGTERM hears it once, lives on, and may log as it exits", async () => {
  const { child, printed, ended, file } = startProgram(`
    configure({ handlers: [fileHandler(file, { format })] });
    log.info("started");
    const alive = setInterval(() => {}, 1000);
    process.on("SIGTERM", () => {
      log.info("stopping");
      setTimeout(() => clearInterval(alive), 1);
      process.exitCode = 7;
    });
    process.on("exit", () => log.info("exiting"));
    console.log("ready");
  `);
  await printed(/ready/);
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ code: 7 });
  expect(textOf(file)).toBe("started\nstopping\nexiting\n");
});

test("a worker's lines are saved when it exits", async () => {
  const { ended, file } = startProgram(`
    import { Worker } from "node:worker_threads";
    const source = \`
      import { configure, consoleHandler, getLogger } from "\${import.meta.resolve("daybook")}";
      import { fileHandler } from "\${import.meta.resolve("daybook/node")}";
      configure({ handlers: [fileHandler(process.env.FILE, { format: "{msg}" }), consoleHandler()] });
      getLogger("worker").info("working");
      process.exit();
    \`;
    new Worker(new URL("data:text/javascript," + encodeURIComponent(source)), { execArgv: [] });
  `);
  expect(await ended).toMatchObject({ code: 0, stdout: "[info | worker]: working\n" });
  expect(textOf(file)).toBe("working\n");
});
