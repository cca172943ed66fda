import { readdirSync } from "node:fs";
import { join } from "node:path";
import { rollingFileHandler } from "daybook/node";
import { describe, expect, test } from "vitest";
import { runDaybook, startDaybook } from "../support/cli.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { fileRulesEnv } from "../support/windows-rules.mjs";
import { counted, startProgram } from "./programs.mjs";

const setUp = `
  configure({ handlers: [rollingFileHandler(file, { maxSize: 20_000, compress: true })] });
`;

const idsOf = (records, writer) =>
  records
    .filter(({ name }) => name === writer)
    .map(({ tags }) => `${tags.id}\n`)
    .join("");

const parseLines = (text) => (text.match(/.+\n/g) ?? []).map((line) => JSON.parse(line));

describe.each(["this system", "windows"])("by the file rules of %s", (system) => {
  const rules = () => (system === "windows" ? fileRulesEnv(system) : {});

  test("three processes roll and compress one log, and every reader gets each line once", async () => {
    const [folder, env, names, total] = [scratchFolder(), rules(), ["a", "b", "c"], 2000];
    const file = join(folder, "app");
    const follower = startDaybook(["logs", "--follow", "--json", file], { env });
    const writers = names.map((name) =>
      startProgram(
        `${setUp}
        console.log("ready");
        await told();
        for (let id = 0; id < ${total}; id++) {
          getLogger("${name}").info("é", { id });
          if (id % 10 === 0) await new Promise((resolve) => setTimeout(resolve, 1));
        }`,
        { file, env },
      ),
    );
    await Promise.all(writers.map(({ printed }) => printed(/ready/)));
    for (const { child } of writers) child.stdin.end("\n");
    for (const { ended } of writers) expect(await ended).toMatchObject({ code: 0, stderr: "" });

    const readBack = await rollingFileHandler(file).read();
    const listed = parseLines((await runDaybook(["logs", "--json", file], { env })).stdout);
    for (const records of [readBack, listed]) {
      for (const name of names) expect(idsOf(records, name)).toBe(counted(0, total));
    }
    expect(readBack.skipped).toBe(0);
    expect(readdirSync(folder).filter((name) => !name.endsWith(".gz"))).toHaveLength(1);

    const followed = () => parseLines(follower.output.stdout);
    await expect.poll(() => followed().length, { interval: 200 }).toBe(names.length * total);
    const inOrder = followed().sort((one, other) => one.tags.id - other.tags.id);
    for (const name of names) expect(idsOf(inOrder, name)).toBe(counted(0, total));
  });

  test("a writer that is killed while compressing loses no line that it had written", async () => {
    const [folder, env] = [scratchFolder(), rules()];
    const file = join(folder, "app");
    const written = {};
    for (const name of ["a", "b", "c"]) {
      // It ends itself at the first sight of a passing form, which a different step makes each time.
      const form = name === "b" ? ".partial" : ".packing";
      const { ended } = startProgram(
        `${setUp}
        const isUnderWay = (name) => name.endsWith("${form}") && !atStart.includes(name);
        const atStart = fs.readdirSync(process.env.FOLDER);
        for (let id = 0; ; id++) {
          getLogger("${name}").info("é", { id });
          await new Promise(setImmediate);
          if (!fs.readdirSync(process.env.FOLDER).some(isUnderWay)) continue;
          fs.writeSync(1, String(id + 1));
          process.kill(process.pid, "SIGKILL");
        }`,
        { file, env: { ...env, FOLDER: folder } },
      );
      const { stdout, stderr, signal } = await ended;
      expect([signal, stderr]).toEqual(["SIGKILL", ""]);
      written[name] = counted(0, Number(stdout));
      const records = await rollingFileHandler(file).read();
      for (const each in written) expect(idsOf(records, each)).toBe(written[each]);
    }

    const last = startProgram(`${setUp} log.info("last");`, { file, env });
    expect(await last.ended).toMatchObject({ code: 0, stderr: "" });
    expect(readdirSync(folder).filter((name) => !name.endsWith(".gz"))).toHaveLength(1);
    const records = await rollingFileHandler(file).read();
    for (const each in written) expect(idsOf(records, each)).toBe(written[each]);
  });
});
