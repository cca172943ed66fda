// The manual's recipes, compiled and run beside the real frameworks.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { execute } from "../support/consumer.mjs";
import { freePort } from "../support/http.mjs";
import { startProcess } from "../support/processes.mjs";
import { parseSamples, readSamples } from "../support/samples.mjs";
import { frameworksFolder, installFrameworks } from "./frameworks.mjs";

const outputs = {
  Fastify: /"requestId":"given".*"count":0[^]*any logger.*"requestId":"given"[^]*"status":200/,
  "pino-http and nestjs-pino": /listed orders.*"tenant":"none"[^]*request completed/,
  Express: /listed orders.*"requestId":"given"[^]*"status":200/,
  Hono: /listed orders.*"requestId":"given"[^]*"status":200/,
  Nest: /"message":"listed orders".*"context":"Orders"/,
  OpenTelemetry: /"traceId":"[\da-f]{32}"/,
  "A container": /"message":"started","tags":\{"port":3000\}/,
  "A Lambda": /"requestId":"local"/,
  Tests: /pass 1/,
  "A debugger's console": /shop: priced \{ cents: 1250 \}/,
};

const sections = readFileSync(join(root, "docs/recipes.md"), "utf8").split(/^## /m).slice(1);
const recipes = sections.map((section, index) => ({
  name: section.split("\n")[0],
  code: parseSamples(section)[0].code,
  file: `recipe-${index}`,
}));
const fromReadme = {
  code: readSamples("README.md").find(({ code }) => code.includes('from "fastify"')).code,
  file: "readme",
};
let folder;

beforeAll(async () => {
  await installFrameworks();
  mkdirSync(join(frameworksFolder, ".daybook"), { recursive: true });
  folder = mkdtempSync(join(frameworksFolder, ".daybook/recipes-"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/daybook"), "junction");
  const samples = [...recipes, fromReadme];
  for (const { file, code } of samples) writeFileSync(join(folder, `${file}.mts`), code);
  const compilerOptions = {
    ...{ strict: true, module: "NodeNext", target: "ES2022", types: ["node"] },
    ...{ skipLibCheck: true, experimentalDecorators: true },
  };
  const files = samples.map(({ file }) => `${file}.mts`);
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  await execute(folder, process.execPath, [join(root, "node_modules/typescript/bin/tsc")]);
}, 300_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

it.for(recipes)("runs the recipe for $name", async ({ name, code, file }) => {
  const port = await freePort();
  const env = { PORT: `${port}`, DAYBOOK_FORMAT: "json", NO_COLOR: "1", FORCE_COLOR: undefined };
  const { output } = startProcess(process.execPath, [`${file}.mjs`], { cwd: folder, env });
  if (code.includes("PORT")) {
    const headers = { "x-request-id": "given" };
    const ask = () =>
      fetch(`http://127.0.0.1:${port}/orders`, { headers }).then((reply) => reply.text(), String);
    await expect.poll(ask).toBe("[]");
  }
  await expect.poll(() => output.stdout + output.stderr).toMatch(outputs[name]);
});

it("runs the README's server, which logs a request's id and not its password", async () => {
  writeFileSync(
    join(folder, "ask.mjs"),
    `${readFileSync(join(folder, "readme.mjs"))} await app.inject("/");`,
  );
  const env = { DAYBOOK_FORMAT: "json" };
  const { stdout } = await startProcess(process.execPath, ["ask.mjs"], { cwd: folder, env }).ended;
  const records = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(records.find(({ message }) => message === "signed in").tags).toEqual({
    reqId: "req-1",
    password: "[redacted]",
  });
});
