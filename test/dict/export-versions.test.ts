import { join } from "node:path";
import { memoryStorage, openDict } from "daybook";
import { fileStorage, readDict, writeDict } from "daybook/node";
import { expect, it, onTestFinished } from "vitest";
import { startProcess } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const inCents = { version: 2, migrations: { 2: ({ price }) => ({ cents: price * 100 }) } };

async function open(options) {
  const dict = await openDict("shop", { storage: memoryStorage(), ...options });
  onTestFinished(() => dict.close());
  return dict;
}

const command = (folder, ...parameters) =>
  startProcess(process.execPath, ["dist/node/cli.js", "dict", ...parameters, "--dir", folder])
    .ended;

it("migrates an older export as it is imported or read, and a current one not again", async () => {
  const file = join(scratchFolder(), "backup.json");
  const [older, newer] = [await open({ initial: { price: 3 } }), await open(inCents)];
  newer.import(older.export());
  expect(newer.get([])).toEqual({ cents: 300 });
  for (const source of [older, newer]) {
    await writeDict(file, source);
    expect((await readDict(file, inCents)).get([])).toEqual({ cents: 300 });
  }
  expect((await readDict(file)).export()).toBe(newer.export());
});

it("refuses an export of a newer version", async () => {
  const [older, newer] = [await open({ initial: { price: 3 } }), await open(inCents)];
  expect(() => older.import(newer.export())).toThrow(/version 2 into a dict of version 1/);
  expect(older.get([])).toEqual({ price: 3 });
});

it("has the command note the version of any moment, and import only into the same", async () => {
  const folder = scratchFolder();
  const file = join(scratchFolder(), "backup.json");
  await (await open({ storage: fileStorage(folder), initial: { price: 3 } })).close();
  await (await open({ storage: fileStorage(folder), ...inCents })).close();

  await command(folder, "export", "shop", file, "--at", "1");
  expect(await command(folder, "import", "shop", file)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/version 1, and "shop" is of version 2/),
  });
  await command(folder, "export", "shop", file);
  await command(folder, "import", "copy", file);
  const { stdout } = await command(folder, "export", "copy");
  expect(JSON.parse(stdout)).toMatchObject({ appVersion: 2, state: { cents: 300 } });
});
