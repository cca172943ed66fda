import { describe, expect, test } from "vitest";
import { counted, startProgram, textOf } from "./programs.mjs";

describe("DAYBOOK_FORMAT", () => {
  const run = (DAYBOOK_FORMAT, source = 'log.with({ id: 7 }).info("a", { to: "é" })') =>
    startProgram(source, { env: { DAYBOOK_FORMAT } }).ended;

  test("json writes every tag", async () => {
    const { stdout } = await run(" JSON");
    expect(JSON.parse(stdout)).toMatchObject({ message: "a", tags: { id: 7, to: "é" } });
  });

  test("pretty writes every tag, also to a pipe, and an error in a tag once", async () => {
    const source = `
      const err = Object.assign(new Error("bad"), { stack: "" });
      log.error({ id: 7, err }, "failed");
    `;
    expect((await run("pretty", source)).stdout).toBe(
      "[error | app]: failed id=7\n    Error: bad\n    \n",
    );
  });

  test("pretty is also a formatter for code to give", async () => {
    const source = `
      const { prettyFormatter } = await import("daybook");
      configure({ handlers: [consoleHandler({ formatter: prettyFormatter() })] });
      log.info("a", { id: 7 });
    `;
    expect((await run(undefined, source)).stdout).toBe("[info | app]: a id=7\n");
  });

  test("leaves a format that the program gave", async () => {
    const source = 'configure({ handlers: [consoleHandler({ format })] }); log.info("a")';
    expect((await run("json", source)).stdout).toBe("a\n");
  });

  test("is reported if it is unknown, and nothing is lost", async () => {
    expect(await run("xml")).toMatchObject({
      stdout: "[info | app]: a\n",
      stderr: expect.stringContaining('Unknown format "xml" in DAYBOOK_FORMAT'),
    });
  });
});

describe("a buffered console", () => {
  const setUp = (options = "") =>
    `configure({ handlers: [consoleHandler({ format, buffered: true, ${options} })] });`;

  test.each([
    ["a natural end", "", { code: 0 }],
    ["a flush", "await flush(); process.kill(process.pid, 'SIGKILL')", { signal: "SIGKILL" }],
    ["process.exit()", "process.exit(3)", { code: 3 }],
    ["an uncaught error", "throw new Error('uncaught')", { code: 1 }],
    ["SIGTERM", "process.kill(process.pid); setInterval(() => {}, 1000)", { signal: "SIGTERM" }],
    [
      "a SIGTERM that a listener sends again",
      `process.once("SIGTERM", () => process.kill(process.pid));
      process.kill(process.pid);
      setInterval(() => {}, 1000)`,
      { signal: "SIGTERM" },
    ],
  ])("runs on while nobody reads, and writes the rest at %s", async (_, ending, status) => {
    const { child, output, ended } = startProgram(`
      ${setUp()}
      count(0, 200_000);
      await new Promise((resolve) => setTimeout(resolve));
      console.error("still running");
      ${ending};
    `);
    child.stdout.pause();
    await expect.poll(() => output.stderr).toContain("still running");
    child.stdout.resume();
    const { stdout, ...how } = await ended;
    expect(how).toMatchObject(status);
    expect(stdout === counted(0, 200_000)).toBe(true);
  });

  test.each([
    ["a socket", undefined],
    ["a pipe", "run | cat"],
  ])("drops past its limit on %s, says how many, and goes on", async (_, shell) => {
    const source = `
      ${setUp("maxBacklog: 100_000")}
      count(0, 500_000);
      console.error("counted");
      await flush();
      log.info("after");
    `;
    const { child, output, ended } = startProgram(source, { shell });
    child.stdout.pause();
    await expect.poll(() => output.stderr).toContain("counted");
    child.stdout.resume();
    const { stdout, stderr } = await ended;
    let next = 0;
    const lines = stdout.trimEnd().split("\n");
    const notices = lines.filter((line) => line.includes("lines were lost"));
    const misplaced = lines.slice(0, -1).filter((line) => {
      const isRight = notices.includes(line) || line === `${next}`;
      next += notices.includes(line) ? parseInt(line) : 1;
      return !isRight;
    });
    expect([misplaced, next, lines.at(-1)]).toEqual([[], 500_000, "after"]);
    expect(stderr).toContain(`Daybook: ${notices[0]}`);
  });

  test("neither waits nor drops at a SIGTERM that the app handles", async () => {
    const { child, output, ended } = startProgram(`
      ${setUp()}
      count(0, 200_000);
      const alive = setInterval(() => {}, 1000);
      process.once("SIGTERM", () => {
        count(200_000, 200_001);
        setTimeout(() => { console.error("still running"); clearInterval(alive); });
      });
      process.kill(process.pid);
    `);
    child.stdout.pause();
    await expect.poll(() => output.stderr).toContain("still running");
    child.stdout.resume();
    const { stdout, ...how } = await ended;
    expect(how).toMatchObject({ code: 0, stderr: "still running\n" });
    expect(stdout === counted(0, 200_001)).toBe(true);
  });

  test("reports a closed pipe once, and the program lives", async () => {
    const { child, ended, tell } = startProgram(`
      ${setUp()}
      log.on("error", (error) => console.error(error.code));
      await told();
      count(0, 100_000);
      await flush();
      process.exit(0);
    `);
    child.stdout.destroy();
    tell();
    expect(await ended).toMatchObject({ code: 0, stderr: "EPIPE\n" });
  });
});

test("a SIGTERM listener that is put first and runs once gets to finish", async () => {
  const { child, printed, ended, file } = startProgram(`
    configure({ handlers: [fileHandler(file, { format })] });
    log.info("started");
    const alive = setInterval(() => {}, 1000);
    process.prependOnceListener("SIGTERM", () => {
      setTimeout(() => { log.info("drained"); clearInterval(alive); }, 20);
    });
    console.log("ready");
  `);
  await printed(/ready/);
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ code: 0 });
  expect(textOf(file)).toBe("started\ndrained\n");
});
