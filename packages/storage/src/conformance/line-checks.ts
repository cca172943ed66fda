import { extentOf } from "../rules.js";
import { add, ensure, numbered, readAll, same, type Checks } from "./expectations.js";

const missing = { id: "", start: 0, end: 0, lines: [] };

export const lineChecks: Checks = {
  async "a log does not exist before its first line"({ storage, open }) {
    const log = open();
    same("The page", await log.read(0), missing);
    same("The checkpoint", await log.readCheckpoint("latest"), undefined);
    same("An empty batch's extent", await log.append([]), extentOf(missing));
    same("The names", await storage.list(), []);
  },

  async "another handle reads the lines in order, from any position"({ open }) {
    const log = open();
    const { id } = await add(log, "a", "b", "c");
    ensure(id, "A log that exists has an empty id.");
    same("The extent", await add(log, "d", "e"), { id, start: 0, end: 5 });
    const other = open();
    for (let from = 0; from <= 6; from++) {
      same(`From ${from}`, await readAll(other, from), ["a", "b", "c", "d", "e"].slice(from));
    }
    same("The extent alone", await other.read(0, 0), { id, start: 0, end: 5, lines: [] });
    same("In pages of two", await readAll(other, 1, 2), ["b", "c", "d", "e"]);
  },

  async "lines come back exactly"({ open }) {
    const lines = ["\ufeffmark", " ", "\t", "\0", "é😀\u2028\u2029\u0085", '"\\n', "{}", "1e400"];
    await add(open(), ...lines);
    same("The lines", await readAll(open()), lines);
  },

  async "a batch with anything but lines is rejected whole"({ open }) {
    const log = open();
    await add(log, "kept");
    for (const bad of ["", "a\nb", "a\r", "\n", "\ud83d"]) {
      const outcome = await log.append(["good", bad]).then(
        () => "accepted",
        () => "rejected",
      );
      same(`The line ${JSON.stringify(bad)}`, outcome, "rejected");
    }
    same("The lines", await readAll(log), ["kept"]);
  },

  async "a long line and a long batch survive"({ storage, open }) {
    const room = storage.capacity ?? Infinity;
    const lines = [
      "é".repeat(Math.min(5_000_000, room / 4)),
      ...numbered(Math.min(20_000, room / 100)),
    ];
    same("The end", (await open().append(lines))?.end, lines.length);
    same("The lines", await readAll(open()), lines);
    same("The last lines", await readAll(open(), lines.length - 3), lines.slice(-3));
  },

  async "an append happens only if its condition holds"({ open }) {
    const log = open();
    same("An id for a missing log", await log.append(["x"], { id: "other" }), undefined);
    same("An end for a missing log", await log.append(["x"], { end: 1 }), undefined);
    same("The page", await log.read(0), missing);
    const id = (await log.append(["a"], { end: 0 }))?.id;
    for (const condition of [{ end: 0 }, { end: 2 }, { id: "" }, { id: "other", end: 1 }]) {
      same(JSON.stringify(condition), await log.append(["x"], condition), undefined);
    }
    await add(open(), "b");
    same("An end that has passed", await log.append(["x"], { id, end: 1 }), undefined);
    same("With the id", await log.append(["c"], { id }), { id, start: 0, end: 3 });
    same("With both", await log.append(["d"], { id, end: 3 }), { id, start: 0, end: 4 });
    same("The lines", await readAll(log), ["a", "b", "c", "d"]);
  },

  async "of handles that race for one end, exactly one wins"({ open }) {
    const logs = [open(), open(), open(), open()];
    const winners: string[] = [];
    for (let end = 0; end < 5; end++) {
      await Promise.all(logs.map((log) => log.read(0, 0)));
      const results = await Promise.all(logs.map((log, n) => log.append([`${n}`], { end })));
      same("The number of winners", results.filter(Boolean).length, 1);
      winners.push(`${results.findIndex(Boolean)}`);
    }
    same("The lines", await readAll(open()), winners);
  },

  async "concurrent batches stay whole, in each handle's order, where they say"({ open }) {
    const write = async (writer: string) => {
      const log = open();
      const batches = numbered(8, writer).map((prefix) => numbered(3, prefix));
      const extents = await Promise.all(batches.map((batch) => add(log, ...batch)));
      return { batches, ends: extents.map(({ end }) => end) };
    };
    const writers = await Promise.all(["a", "b", "c"].map(write));
    const lines = await readAll(open());
    same("The number of lines", lines.length, 72);
    for (const { batches, ends } of writers) {
      const found = ends.map((end) => lines.slice(end - 3, end));
      same("The batches before the returned ends", found, batches);
      ensure(
        ends.every((end, index) => end > (ends[index - 1] ?? 0)),
        "One handle's batches changed places.",
      );
    }
  },

  async "closing waits for unfinished appends"({ open }) {
    const log = open();
    let finished = false;
    const appended = log.append(["a"]).then(() => (finished = true));
    await log.close();
    same("The lines", await readAll(open()), ["a"]);
    ensure(finished, "The append was still unfinished after closing.");
    await appended;
  },

  async "any names are separate logs"({ storage, open }) {
    const names = ["a", "A", "a/b", "../x", "..", "CON", "a.", "a:0", "{a}", "*", "__proto__"];
    names.push("é", "e\u0301", "\ud800", "\ud801", '"\n', "n".repeat(2000), "n".repeat(2001));
    for (const [index, name] of names.entries()) await add(open(name), `${index}`);
    for (const [index, name] of names.entries())
      same(name, await readAll(open(name)), [`${index}`]);
    same("The names", (await storage.list()).sort(), [...names].sort());
    await storage.remove("a");
    same("The names after a removal", (await storage.list()).sort(), names.slice(1).sort());
  },

  async "a listing by prefix, if offered, has just the names that start so"({ storage, open }) {
    if (!storage.listByPrefix) return;
    const long = "n".repeat(2000);
    const names = ["a", "ab", "A", "a/b", "a/b/c", "a_b", "a.b", "a%", "a*", "a\\", "a\0b", "b"];
    names.push("-a", "[a]", "é", "a\uffff", "a\uffffb", "😀", "😁", `${long}a`, `${long}b`);
    for (const name of names) await add(open(name), "line");
    await add(open("a/removed"), "line");
    await storage.remove("a/removed");
    for (const prefix of [...names, "", "a/", "a_", "a.", "a?", "%", "-", "_", "c", long]) {
      const wanted = names.filter((name) => name.startsWith(prefix));
      const found = await storage.listByPrefix(prefix);
      same(`The names under ${JSON.stringify(prefix.slice(-20))}`, found.sort(), wanted.sort());
    }
  },

  async "a removed log is gone, and returns with a new id"({ storage, open }) {
    const [log, idle] = [open(), open()];
    const { id } = await add(log, "a", "b");
    await idle.read(0);
    await log.drop({ id, position: 1, text: "base" });
    await log.saveCheckpoint({ id, position: 2, text: "saved" });
    await storage.remove("log");
    await storage.remove("log");
    same("An append with the old id", await log.append(["x"], { id }), undefined);
    same("The page", await log.read(0), missing);
    same("The names", await storage.list(), []);
    const again = await add(log, "c", "d");
    ensure(again.id !== id, "A log that was created again kept its id.");
    same("A late append with the old id", await idle.append(["x"], { id }), undefined);
    same("The lines", await readAll(idle), ["c", "d"]);
    same("The checkpoint", await log.readCheckpoint("latest"), undefined);
  },
};
