import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEndpoint } from "../support/endpoint.mjs";
import { freePort } from "../support/http.mjs";
import { startScript } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const capturing = (url) => `
  import { captureErrors, configure, webhookHandler } from "daybook";
  configure({ handlers: [webhookHandler({ url: "${url}" })] });
  const stop = captureErrors();`;

const boom = 'new Error("boom")';
const throwing = (thrown = boom) => `setTimeout(() => { throw ${thrown}; });`;
const rejecting = (reason = boom) => `Promise.reject(${reason});`;
const listening = (method, event) => `process.${method}("${event}", () => console.log("seen"));`;
const mode = (name) => `--unhandled-rejections=${name}`;

test.each([
  ["an exception", throwing(), "error"],
  ["a thrown string", throwing('"boom"'), "error"],
  ["a rejection", rejecting(), "rejection"],
  ["a rejection with a string", rejecting('"boom"'), "rejection"],
  ["a failed top-level await", `await ${rejecting()}`, "rejection"],
  ["an exception while a timer is open", `setInterval(() => {}, 1000); ${throwing()}`, "error"],
  [
    "an exception that the app handles",
    listening("once", "uncaughtException") + throwing(),
    "error",
  ],
  [
    "a rejection that the app handles",
    listening("on", "unhandledRejection") + rejecting(),
    "rejection",
  ],
  [
    "a rejection handled as an exception",
    listening("on", "uncaughtException") + rejecting(),
    "rejection",
  ],
  ["a rejection in strict mode", rejecting(), "rejection", mode("strict")],
  ["a rejection in warn mode", rejecting(), "rejection", mode("warn")],
  [
    "a rejection that only sets the exit code",
    rejecting(),
    "rejection",
    mode("warn-with-error-code"),
  ],
])("%s is sent once, and the process ends as without Daybook", async (_, source, kind, flag) => {
  const endpoint = await startEndpoint();
  const options = { env: { NODE_OPTIONS: flag } };
  const [plain, captured] = await Promise.all(
    [source, capturing(endpoint.url) + source].map((text) => startScript(text, options).ended),
  );
  const outcome = ({ code, signal, stdout, stderr }) => [code, signal, stdout, /boom/.test(stderr)];
  expect(outcome(captured)).toEqual(outcome(plain));
  expect(endpoint.accepted()).toMatchObject([
    { name: "uncaught", level: "error", message: "boom", tags: { uncaught: kind } },
  ]);
});

test("a second call replaces the first, and stopping leaves no listener", async () => {
  const endpoint = await startEndpoint();
  const { code, stdout } = await startScript(`${capturing(endpoint.url)}
    captureErrors()();
    console.log(process.eventNames().filter((name) => /^un(caught|handled)/.test(name.toString())));
    ${throwing()}`).ended;
  expect([code, stdout, endpoint.requests]).toEqual([1, "[]\n", []]);
});

test("an endpoint that never answers does not keep a crashed process alive", async () => {
  const endpoint = await startEndpoint(() => "hang");
  const { code, stderr } = await startScript(
    `${capturing(endpoint.url)} setInterval(() => {}, 1000); ${throwing()}`,
  ).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining("Error: boom")]);
});

test("an app that exits while the record is on its way still ends as a crash", async () => {
  const { url } = await startEndpoint(() => "hang");
  const { code, stderr } = await startScript(`${capturing(url)}
    setTimeout(() => { setImmediate(() => process.exit(0)); throw ${boom}; });`).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining("Error: boom")]);
});

test("a crash while offline is in the file, and is sent by the next run", async () => {
  const [folder, port] = [scratchFolder(), await freePort()];
  const setUp = `
    import { captureErrors, configure, slackHandler } from "daybook";
    import { fileHandler, fileStorage } from "daybook/node";
    const folder = ${JSON.stringify(folder)};
    const slack = slackHandler({ url: "http://127.0.0.1:${port}", outbox: fileStorage(folder) });
    configure({ handlers: [slack, fileHandler(folder + "/app.log")] });
    captureErrors();`;
  expect((await startScript(setUp + throwing()).ended).code).toBe(1);
  expect(JSON.parse(readFileSync(join(folder, "app.log"), "utf8")).error.message).toBe("boom");
  const endpoint = await startEndpoint(undefined, port);
  expect((await startScript(setUp).ended).code).toBe(0);
  expect(endpoint.messages()).toEqual([expect.stringContaining("Error: boom")]);
});

test("a worker thread's error is sent, and still reaches its parent", async () => {
  const endpoint = await startEndpoint();
  const source = `import("daybook").then(({ captureErrors, configure, webhookHandler }) => {
    configure({ handlers: [webhookHandler({ url: "${endpoint.url}" })] });
    captureErrors();
    ${throwing()}
  });`;
  const { stdout } = await startScript(`
    import { Worker } from "node:worker_threads";
    new Worker(${JSON.stringify(source)}, { eval: true })
      .on("error", (error) => console.log(error.message))
      .on("exit", (code) => console.log(code));`).ended;
  expect([stdout, endpoint.messages()]).toEqual(["boom\n1\n", ["boom"]]);
});
