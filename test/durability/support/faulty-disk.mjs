import fs from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";

const callNames = Object.keys(fs).filter((name) => name.endsWith("Sync") && name !== "existsSync");
const real = { ...fs };

/**
 * Stands between Daybook and the file system for the current test. It fails the calls that
 * `shouldFail` gives a code for, and works out what a power cut would leave in `directory`: only
 * the bytes and the names that were synced.
 */
export class FaultyDisk {
  shouldFail = () => undefined;
  /** Descriptors that are open now. */
  descriptors = new Set();
  #directory;
  #isInside = false;
  /** By file: its synced bytes, and the ranges that a failed sync gave up on. */
  #files = new Map();
  #syncedNames = new Map();

  constructor() {
    for (const name of callNames) fs[name] = (...parameters) => this.#call(name, parameters);
    fs.fdatasync = (descriptor, done) => {
      try {
        this.#call("fdatasyncSync", [descriptor]);
        setImmediate(done, null);
      } catch (error) {
        setImmediate(done, error);
      }
    };
    onTestFinished(() => {
      for (const name of [...callNames, "fdatasync"]) fs[name] = real[name];
    });
  }

  /** Starts afresh on an empty directory. */
  mount(directory) {
    this.#directory = directory;
    this.#files.clear();
    this.#syncedNames = new Map();
  }

  /** The files, by name, that a power cut at this moment would leave. */
  afterPowerCut() {
    return [...this.#syncedNames].map(([name, file]) => [name, file.synced]);
  }

  #call(name, parameters) {
    // Some of Node's functions call others.
    if (this.#isInside) return real[name](...parameters);
    this.#isInside = true;
    try {
      const code = this.shouldFail(name, parameters);
      if (!code) return this.#succeed(name, parameters);
      this.#failHalfway(name, parameters);
      throw Object.assign(new Error(`${code}: injected, ${name}`), { code, syscall: name });
    } finally {
      this.#isInside = false;
    }
  }

  #succeed(name, parameters) {
    const [target] = parameters;
    if (/^f(data)?sync/.test(name)) return this.#sync(target);
    const isNew = name === "openSync" && !real.existsSync(target);
    const result = real[name](...parameters);
    if (name === "openSync") this.descriptors.add(result);
    if (name === "closeSync") this.descriptors.delete(target);
    // Inode numbers are used again.
    if (isNew) this.#files.delete(real.fstatSync(result).ino);
    if (name === "writeSync" && typeof parameters[4] === "number") {
      const file = this.#file(real.fstatSync(target));
      const [from, to] = [parameters[4], parameters[4] + result];
      for (const range of file.lost) if (from <= range.from && range.from < to) range.from = to;
    }
    return result;
  }

  #failHalfway(name, [descriptor, bytes, offset, length, position]) {
    if (name === "writeSync") real.writeSync(descriptor, bytes, offset, length >> 1, position);
    // Linux frees the descriptor whatever close reports.
    if (name === "closeSync") this.#succeed(name, [descriptor]);
    if (name === "fdatasyncSync") {
      // Linux marks the pages clean, so that no later sync writes them.
      const stats = real.fstatSync(descriptor);
      const file = this.#file(stats);
      if (stats.size > file.synced.length)
        file.lost.push({ from: file.synced.length, to: stats.size });
    }
  }

  #sync(descriptor) {
    const stats = real.fstatSync(descriptor);
    const entries = real
      .readdirSync(this.#directory, { recursive: true })
      .map((name) => [name, real.statSync(join(this.#directory, name))])
      .filter(([, entry]) => entry.isFile());
    if (stats.isDirectory()) {
      const own = entries.filter(([name]) => !name.includes("/"));
      this.#syncedNames = new Map(own.map(([name, entry]) => [name, this.#file(entry)]));
      return;
    }
    const [name] = entries.find(([, entry]) => entry.ino === stats.ino);
    const file = this.#file(stats);
    file.synced = real.readFileSync(join(this.#directory, name));
    for (const { from, to } of file.lost) file.synced.subarray(from, to).fill(0);
  }

  #file({ ino }) {
    if (!this.#files.has(ino)) this.#files.set(ino, { synced: Buffer.alloc(0), lost: [] });
    return this.#files.get(ino);
  }
}
