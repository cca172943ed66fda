// Format 1 knew no scopes. Its log is only read: a server of that build may still be writing it, and
// finds it whole after a rollback. Whatever it has gained is carried over into format 2.
import { isObject, type LogStorage, type StoredLog } from "@daybook/core";
import { z } from "zod";
import { isSameScope } from "../../faults/facts.js";
import { keyOf } from "../../faults/fingerprint.js";
import { createPacer } from "../../pacer.js";
import { hashText } from "../../text.js";
import type { Change, Update } from "../changes.js";
import { headOf, headSchema, maxSamples, ownMessage } from "../group.js";
import type { Former, Group, Head, Progress } from "../group.js";
import { LogReader, type Cursor } from "../log-reader.js";
import { addProgress, progressOf } from "../merge.js";
import { faultName, type ScopedTable } from "../scoped-table.js";
import type { Sample } from "../views.js";
import { printOfSample, scopeOfSample } from "./samples.js";

const logName = "daybook:errors:1";

const updateSchema = z.object({
  head: headSchema.omit({
    ...{ app: true, environment: true, message: true, logger: true },
    ...{ users: true, writes: true },
  } as const),
  visitors: z.array(z.number()),
  samples: z.array(z.custom<Sample>(isSample)),
});
const changeSchema = z.union([updateSchema, z.object({ removed: z.array(z.string()) })]);

type OldUpdate = z.output<typeof updateSchema>;

function isSample(data: unknown): boolean {
  return isObject(data) && isObject(data.facts) && [data.tags, data.errors].every(Array.isArray);
}

export class Format1Log {
  readonly #log: StoredLog;
  readonly #reader: LogReader<z.output<typeof changeSchema>>;

  constructor(storage: LogStorage, report: (error: unknown) => void) {
    this.#log = storage.open(logName);
    this.#reader = new LogReader(this.#log, logName, changeSchema, report);
  }

  /**
   * The changes that bring a table up to date with what lies past a cursor. Each group remembers
   * what it has taken, so a crash that keeps only some of them does no harm.
   */
  async changesSince(from: Cursor, table: ScopedTable): Promise<Change[]> {
    const cursor = { ...from };
    const updates = await this.#readUpdates(cursor);
    if (cursor.id === from.id && cursor.position === from.position) return [];
    const pace = createPacer();
    const changes: Change[] = [];
    // Where today's rules make one fault of several groups, its events join the first.
    const isMuted = ({ head }: OldUpdate) => Number(head.status === "muted");
    updates.sort((a, b) => isMuted(b) - isMuted(a) || b.head.lastSeen - a.head.lastSeen);
    for (const update of updates) {
      changes.push(carryOver(update, table.get(update.head.id)));
      await pace();
    }
    return [...changes, { carriedOver: cursor }];
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  /** One for each group. */
  async #readUpdates(cursor: Cursor): Promise<OldUpdate[]> {
    const updates = new Map<string, OldUpdate>();
    for await (const { changes, isBase } of this.#reader.pages(cursor)) {
      if (isBase) updates.clear();
      for (const change of changes) {
        if ("removed" in change) {
          for (const id of change.removed) updates.delete(id);
          continue;
        }
        const { visitors = [], samples = [] } = updates.get(change.head.id) ?? {};
        visitors.push(...change.visitors);
        const latest = new Map([...samples, ...change.samples].map((one) => [one.number, one]));
        const kept = [...latest.values()].slice(-maxSamples);
        updates.set(change.head.id, { head: change.head, visitors, samples: kept });
      }
    }
    return [...updates.values()];
  }
}

function carryOver(old: OldUpdate, known: Group | undefined): Update {
  const { visitors } = old;
  // The time of resolving was not stored, but it came after the latest event.
  const isResolved = old.head.status === "resolved";
  const resolution = isResolved ? { at: old.head.lastSeen, isInNextRelease: false } : undefined;
  const progress = progressOf({ ...old.head, resolution });
  const releases = progress.releases.map(([name]) => hashText(name));
  const samples = old.samples.map((one) => ({
    ...one,
    facts: { ...one.facts, ...scopeOfSample(one) },
  }));
  if (!known?.former) return { ...adopt(old.head, progress, samples), visitors, releases, samples };

  const before = known.former.progress;
  const head = structuredClone(headOf(known));
  addProgress(head, before, progress);
  const added = samples
    .filter(({ number, facts }) => number > before.events && isSameScope(facts, known))
    .map((one) => ({ ...one, number: one.number - before.events + known.events }));
  return { head, visitors, releases, samples: added, former: { ...known.former, progress } };
}

/** A group goes on as that of its latest sample's scope and fingerprint. */
function adopt(
  old: OldUpdate["head"],
  progress: Progress,
  samples: readonly Sample[],
): { head: Head; former: Former } {
  const latest = samples.at(-1);
  const scope = { app: latest?.facts.app ?? "", environment: latest?.facts.environment ?? "" };
  const prints = samples
    .filter(({ facts }) => isSameScope(facts, scope))
    .map((sample) => printOfSample(sample, old.key));
  const print = prints.at(-1) ?? { key: keyOf({ key: old.key, messages: [] }, scope) };
  const names = prints.map(({ key, code = "" }) => faultName({ key, code }));
  const head = {
    ...old,
    ...progress,
    ...scope,
    ...print,
    message: ownMessage(latest?.message ?? "", latest?.errors[0]?.message),
    logger: latest?.logger ?? "",
    users: [...new Set(samples.map(({ facts }) => facts.user))].filter(Boolean),
    writes: [],
  };
  return { head, former: { progress, splitOff: names.filter((name) => name !== names.at(-1)) } };
}
