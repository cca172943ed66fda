// The groups, in a stored log that servers share. Each write holds only if the log still ends where
// this server has read to, so one that is repeated, or that lands late, cannot undo another's.
import type { LogStorage, StoredLog } from "@daybook/core";
import { createPacer } from "../pacer.js";
import { baseSeparator, LogReader, type Cursor, type Page } from "./log-reader.js";
import { changeSchema, groupLogName, wholeUpdate, type Change, type Update } from "./changes.js";
import { Format1Log } from "./format-1/format-1-log.js";
import { addRelease, addSamples, groupOf, headOf, type Group } from "./group.js";
import { progressOf } from "./merge.js";
import { makeSample } from "./sample.js";
import { ScopedTable } from "./scoped-table.js";
import { joinUnsaved, newUnsaved, rebase, type Unsaved } from "./unsaved.js";
import type { Sample } from "./views.js";

/** Lines on their way into the log, and what they hold. */
interface Write {
  readonly lines: string[];
  readonly removed: readonly string[];
  readonly groups: Map<Group, { unsaved: Unsaved; samples: Sample[] }>;
}

/** The log is compacted once its lines are longer than this, and than its base. */
const leastToCompact = 2_000_000;
const maxWrites = 8;

/** Its user holds a lock that keeps other servers out from `catchUp` until `save` has ended. */
export class GroupLog {
  readonly table = new ScopedTable();
  readonly #log: StoredLog;
  readonly #reader: LogReader<Change>;
  readonly #format1: Format1Log;
  readonly #cursor: Cursor = { id: "", position: 0 };
  readonly #server = Math.random().toString(36).slice(2, 10);
  readonly #unsaved = new Map<string, Unsaved>();
  /** Only those that storage may know of, so that a flood which passes through costs no writing. */
  readonly #stored = new Set<string>();
  readonly #removed = new Set<string>();
  #write: Write | undefined;
  #writes = 0;
  #carriedOver: Cursor = { id: "", position: 0 };
  #baseLength = 0;
  #linesLength = 0;

  constructor(
    storage: LogStorage,
    private readonly report: (error: unknown) => void,
  ) {
    this.#log = storage.open(groupLogName);
    this.#reader = new LogReader(this.#log, groupLogName, changeSchema, report);
    this.#format1 = new Format1Log(storage, report);
  }

  /** Call it before changing a group. */
  touch(group: Group): Unsaved {
    const unsaved = this.#unsaved.get(group.id) ?? newUnsaved(group);
    this.#unsaved.set(group.id, unsaved);
    return unsaved;
  }

  remove(id: string): void {
    if (this.#stored.has(id)) this.#removed.add(id);
    this.#forget(id);
  }

  async catchUp(): Promise<void> {
    await this.#read();
    // What is carried over is added to the groups as they are stored.
    if (this.#write || this.#unsaved.size > 0) return;
    const changes = await this.#format1.changesSince(this.#carriedOver, this.table);
    if (changes.length === 0) return;
    await this.#append(changes.map((change) => JSON.stringify(change)));
    await this.#read();
  }

  /** If it fails, the changes stay in memory, and the next call saves them, once. */
  async save(): Promise<void> {
    while (this.#write || this.#unsaved.size > 0 || this.#removed.size > 0) {
      const write = (this.#write ??= await this.#prepare());
      const extent = await this.#append(write.lines);
      if (!extent) {
        await this.#read();
        if (this.#write) throw new Error(`The storage refused a write to ${groupLogName}.`);
        continue;
      }
      this.#write = undefined;
      Object.assign(this.#cursor, { id: extent.id, position: extent.end });
      for (const [group, { samples }] of write.groups) addSamples(group, samples);
      for (const line of write.lines) this.#linesLength += line.length;
    }
    if (this.#linesLength > Math.max(leastToCompact, this.#baseLength)) {
      await this.#compact().catch(this.report);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#log.close(), this.#format1.close()]);
  }

  #append(lines: readonly string[]) {
    const { id, position } = this.#cursor;
    return this.#log.append(lines, id ? { id, end: position } : { end: 0 });
  }

  async #prepare(): Promise<Write> {
    const pace = createPacer();
    const removed = [...this.#removed];
    this.#removed.clear();
    const lines = removed.length > 0 ? [JSON.stringify({ removed })] : [];
    const groups: Write["groups"] = new Map();
    const write: [string, number] = [this.#server, ++this.#writes];
    for (const [id, unsaved] of this.#unsaved) {
      const group = this.table.get(id)!;
      const others = group.writes.filter(([server]) => server !== this.#server);
      group.writes = [...others, write].slice(-maxWrites);
      unsaved.attempt = { write, progress: progressOf(group) };
      const { visitors, releases, occurrences } = unsaved;
      const samples = occurrences.map(makeSample);
      lines.push(JSON.stringify({ head: headOf(group), visitors, releases, samples }));
      groups.set(group, { unsaved, samples });
      this.#unsaved.delete(id);
      this.#stored.add(id);
      await pace();
    }
    return { lines, removed, groups };
  }

  /** The log has moved on, so the write can no longer land. Reading shows whether it has. */
  #withdraw({ removed, groups }: Write): void {
    this.#write = undefined;
    for (const id of removed) this.#removed.add(id);
    for (const [group, { unsaved }] of groups) {
      if (this.table.get(group.id) !== group) continue;
      this.#unsaved.set(group.id, joinUnsaved(unsaved, this.#unsaved.get(group.id)));
    }
  }

  async #compact(): Promise<void> {
    const pace = createPacer();
    const lines = [JSON.stringify({ carriedOver: this.#carriedOver })];
    for (const group of this.table.all()) {
      lines.push(JSON.stringify(wholeUpdate(group)));
      await pace();
    }
    const text = lines.join(baseSeparator);
    await this.#log.drop({ ...this.#cursor, text });
    this.#baseLength = text.length;
    this.#linesLength = 0;
  }

  async #read(): Promise<void> {
    const pace = createPacer();
    for await (const page of this.#reader.pages(this.#cursor)) {
      if (this.#write) this.#withdraw(this.#write);
      if (page.isBase) this.#startAgain(page);
      else this.#linesLength += page.length;
      for (const change of page.changes) {
        if ("head" in change) this.#update(change);
        else if ("removed" in change) this.#applyRemoval(change.removed);
        else this.#carriedOver = change.carriedOver;
        await pace();
      }
    }
  }

  /** The lines that this server has missed may have removed groups. */
  #startAgain({ changes, length }: Page<Change>): void {
    const kept = new Set(changes.map((change) => "head" in change && change.head.id));
    this.#applyRemoval([...this.#stored].filter((id) => !kept.has(id)));
    this.#carriedOver = { id: "", position: 0 };
    this.#baseLength = length;
    this.#linesLength = 0;
  }

  /** A group with unsaved changes stays, and is stored again. */
  #applyRemoval(ids: readonly string[]): void {
    for (const id of ids) if (!this.#unsaved.has(id)) this.#forget(id);
  }

  #update({ head, visitors, releases, samples, former }: Update): void {
    const known = this.table.get(head.id);
    const unsaved = this.#unsaved.get(head.id);
    if (known && unsaved) rebase(known, unsaved, head);
    const absent = { returnedAt: undefined, resolution: undefined, rate: undefined };
    const group = known ? Object.assign(known, absent, head) : groupOf(head);
    group.former = former ?? group.former;
    if (!known) this.table.add(group);
    for (const hash of visitors) group.visitors.addHash(hash);
    for (const hash of releases) addRelease(group, hash);
    addSamples(group, samples);
    this.#stored.add(head.id);
    this.#removed.delete(head.id);
  }

  #forget(id: string): void {
    this.table.delete(id);
    this.#unsaved.delete(id);
    this.#stored.delete(id);
  }
}
