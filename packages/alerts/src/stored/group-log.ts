// The groups, in a stored log that servers share. A line is a change to one group: its whole head,
// and the visitors and samples that are new. The base that stands for dropped lines is a list of
// such changes, one for each group. Applying a line twice does no harm.
import { isObject, type LogStorage, type StoredLog } from "@daybook/core";
import { z } from "zod";
import { GroupTable } from "../groups/group-table.js";
import { Visitors } from "../groups/visitors.js";
import { createPacer } from "../pacer.js";
import { headSchema, maxSamples, type Group } from "./group.js";
import { makeSample, type Occurrence } from "./sample.js";
import type { Sample } from "./views.js";

/** The name carries the format's version. */
export const groupLogName = "daybook:errors:1";

const changeSchema = z.union([
  z.object({
    head: headSchema,
    visitors: z.array(z.number()),
    samples: z.array(z.custom<Sample>(isObject)),
  }),
  z.object({ removed: z.array(z.string()) }),
]);

type Change = z.output<typeof changeSchema>;

/** What a group has gained since it was last saved. */
export interface Unsaved {
  readonly visitors: number[];
  readonly occurrences: Occurrence[];
}

/** The log is compacted once its lines are longer than this, and than its base. */
const leastToCompact = 2_000_000;

/** Its user holds a lock that keeps other servers out from `catchUp` until `save` has ended. */
export class GroupLog {
  readonly table = new GroupTable<Group>();
  readonly #log: StoredLog;
  readonly #unsaved = new Map<string, Unsaved>();
  /** Only those that storage knows of, so that a flood which passes through costs no writing. */
  readonly #stored = new Set<string>();
  #removed: string[] = [];
  #logId = "";
  #position = 0;
  #baseLength = 0;
  #linesLength = 0;

  constructor(
    storage: LogStorage,
    private readonly report: (error: unknown) => void,
  ) {
    this.#log = storage.open(groupLogName);
  }

  /** Marks a group as changed. */
  touch({ id }: Group): Unsaved {
    let unsaved = this.#unsaved.get(id);
    if (!unsaved) {
      unsaved = { visitors: [], occurrences: [] };
      this.#unsaved.set(id, unsaved);
    }
    return unsaved;
  }

  remove(id: string): void {
    if (this.#stored.has(id)) this.#removed.push(id);
    this.#forget(id);
  }

  async catchUp(): Promise<void> {
    const pace = createPacer();
    for (;;) {
      const { id, start, end, lines } = await this.#log.read(this.#position);
      if (id !== this.#logId) {
        if (this.#logId) this.#forgetStored();
        this.#logId = id;
        this.#position = 0;
        continue;
      }
      if (start > this.#position) {
        await this.#readBase(start);
        continue;
      }
      for (const line of lines) {
        this.#learn(line, this.#log.locate?.(this.#position) ?? groupLogName);
        this.#linesLength += line.length;
        this.#position++;
        await pace();
      }
      if (this.#position >= end) return;
    }
  }

  /** If it fails, the changes stay in memory, and the next call saves them. */
  async save(): Promise<void> {
    const pace = createPacer();
    const changed = [...this.#unsaved];
    const removed = this.#removed;
    this.#unsaved.clear();
    this.#removed = [];
    const lines = removed.length > 0 ? [JSON.stringify({ removed })] : [];
    for (const [id, { visitors, occurrences }] of changed) {
      const group = this.table.get(id);
      if (!group) continue;
      const samples = occurrences.map(makeSample);
      addSamples(group, samples);
      lines.push(toLine(group, visitors, samples));
      this.#stored.add(id);
      await pace();
    }
    if (lines.length === 0) return;
    try {
      await this.#append(lines);
    } catch (error) {
      this.#removed.push(...removed);
      for (const [id, unsaved] of changed)
        if (!this.#unsaved.has(id)) this.#unsaved.set(id, unsaved);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  async #append(lines: readonly string[]): Promise<void> {
    const { id, end } = (await this.#log.append(lines))!;
    // A lock can be lost, so another server's lines may lie before these. Then all are read again.
    if ((this.#logId && id !== this.#logId) || end !== this.#position + lines.length) return;
    this.#logId = id;
    this.#position = end;
    for (const line of lines) this.#linesLength += line.length;
    if (this.#linesLength > Math.max(leastToCompact, this.#baseLength)) {
      await this.#compact().catch(this.report);
    }
  }

  async #compact(): Promise<void> {
    const pace = createPacer();
    const lines: string[] = [];
    for (const group of this.table.all()) {
      lines.push(toLine(group, group.visitors.hashes, group.samples));
      await pace();
    }
    // JSON holds no tab of its own, so each group can be parsed, or be damaged, by itself.
    const text = lines.join("\t");
    await this.#log.drop({ id: this.#logId, position: this.#position, text });
    this.#baseLength = text.length;
    this.#linesLength = 0;
  }

  async #readBase(start: number): Promise<void> {
    const pace = createPacer();
    const base = await this.#log.readCheckpoint("base");
    // The lines that this server has missed may have removed groups.
    this.#forgetStored();
    for (const line of base?.text.split("\t") ?? []) {
      if (line) this.#learn(line, `the start of ${groupLogName}`);
      await pace();
    }
    this.#position = Math.max(base?.position ?? 0, start);
    this.#baseLength = base?.text.length ?? 0;
    this.#linesLength = 0;
  }

  #learn(line: string, place: string): void {
    try {
      this.#apply(changeSchema.parse(JSON.parse(line)));
    } catch (cause) {
      // Going on may repeat an alert; stopping would refuse every error.
      this.report(new Error(`The collector skipped a damaged group at ${place}.`, { cause }));
    }
  }

  #apply(change: Change): void {
    if ("removed" in change) {
      for (const id of change.removed) this.#forget(id);
      return;
    }
    const { head } = change;
    let group = this.table.get(head.id);
    if (group) {
      Object.assign(group, { returnedAt: undefined }, head);
    } else {
      group = { ...head, visitors: new Visitors(), samples: [] };
      this.table.add(group);
    }
    for (const hash of change.visitors) group.visitors.addHash(hash);
    addSamples(group, change.samples);
    this.#stored.add(head.id);
  }

  #forget(id: string): void {
    this.table.delete(id);
    this.#unsaved.delete(id);
    this.#stored.delete(id);
  }

  #forgetStored(): void {
    for (const id of [...this.#stored]) this.#forget(id);
  }
}

function toLine(group: Group, visitors: readonly number[], samples: readonly Sample[]): string {
  const { visitors: _visitors, samples: _samples, ...head } = group;
  return JSON.stringify({ head, visitors, samples });
}

function addSamples(group: Group, added: readonly Sample[]): void {
  const others = group.samples.filter(({ number }) => !added.some((one) => one.number === number));
  group.samples = [...others, ...added].slice(-maxSamples);
}
