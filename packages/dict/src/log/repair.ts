// Finds the damaged lines of a stored dict, and rebuilds its log from the rest.
import {
  using,
  type Checkpoint,
  type LogExtent,
  type LogStorage,
  type StoredLog,
} from "@daybook/core";
import {
  DictDataError,
  formatOf,
  headerFor,
  isEntry,
  messageOf,
  NewerFormatError,
  Replica,
  type Summary,
} from "@daybook/replica/internal";
import { Places, type Place } from "../following/places.js";
import { reservedPrefix } from "../names.js";
import { stringifySummary } from "./dict-log.js";

export interface Damage {
  readonly position: number;
  /** Such as `file:line`. */
  readonly place: string;
  readonly reason: string;
}

export interface Verdict {
  /** How many entries make up the state that can be read, those compacted away included. */
  readonly entries: number;
  readonly damage: readonly Damage[];
}

type OnProgress = (done: number, total: number) => void;

/** Reads a whole log and changes nothing. */
export function verifyDict(
  storage: LogStorage,
  name: string,
  onProgress?: OnProgress,
): Promise<Verdict> {
  return using(storage.open(name), async (stored) =>
    verdictOf(await salvage(stored, await stored.readCheckpoint("base"), onProgress)),
  );
}

/**
 * Leaves out what is damaged, after copying the log as it was to `backup`. A crash at any point
 * leaves the old log or the new one. No program should have the dict open.
 */
export function repairDict(
  storage: LogStorage,
  name: string,
  onProgress?: OnProgress,
): Promise<Verdict & { readonly backup?: string }> {
  return using(storage.open(name), async (stored) => {
    const base = await stored.readCheckpoint("base");
    let found = await salvage(stored, base, onProgress);
    const { damage } = found;
    if (damage.length === 0) return verdictOf(found);
    // A checkpoint from before the damage was done still holds what the damaged lines said.
    const latest = await stored.readCheckpoint("latest");
    if (latest && latest.position > damage[0]!.position) found = await salvage(stored, latest);

    const backupName = `${reservedPrefix}damaged:${name}:${Date.now()}`;
    const backup = await using(storage.open(backupName), (copy) => copyLog(stored, base, copy));
    // Entries can be appended again, since replay ignores repeats. What a server sent cannot.
    const { replica, extent } = found;
    // Devices take a server's base for its whole state, and would find their later entries missing.
    const isSummarized = replica.link || (replica.isServed && found.damage.length === 0);
    const [start, lines] = isSummarized ? [replica.summarize(), []] : [found.start, found.kept];
    const { id, end } = extent;
    // The damaged line may have been the header that keeps older builds out.
    const header = headerFor(Math.max(replica.format, found.format));
    const text = stringifySummary(name, { ...start, ...header });
    if (!(await stored.append([JSON.stringify(header), ...lines], { id, end }))) {
      throw new DictDataError(`Dict "${name}" is being written to. Close it, and repair it again.`);
    }
    await stored.drop({ id, position: end + 1, text });
    const moved = isSummarized ? { from: end, positions: [] } : found;
    await Places.use(storage, name, (places) =>
      places.moveAll((place) => (place.id === id ? movedPlace(place, moved, end + 1) : place)),
    );
    return { ...verdictOf(found), damage, backup: backup ?? backupName };
  });
}

/** Where a follower's place is, once the kept lines start at `first`. It may be in dropped history. */
function movedPlace(place: Place, kept: Pick<Salvage, "from" | "positions">, first: number): Place {
  if (place.position < kept.from) return place;
  const index = kept.positions.filter((position) => position < place.position).length;
  const seen = kept.positions[index] === place.position ? place.seen : undefined;
  return { id: place.id, position: first + index, seen };
}

interface Salvage {
  readonly replica: Replica;
  readonly start: Summary;
  readonly kept: string[];
  /** The position of the first line that was looked at, and of each that was kept. */
  readonly from: number;
  readonly positions: number[];
  readonly damage: Damage[];
  extent: LogExtent;
  /** The format that the sound entries need. */
  format: number;
}

function verdictOf({ replica, damage }: Salvage): Verdict {
  return { entries: replica.settled.count + replica.pending.logged.size, damage };
}

async function salvage(
  stored: StoredLog,
  checkpoint: Checkpoint | undefined,
  onProgress?: OnProgress,
): Promise<Salvage> {
  const extent = await stored.read(0, 0);
  if (!extent.id) throw new DictDataError("There is no such dict.");
  const damage: Damage[] = [];
  const attempt = (position: number, step: () => void): boolean => {
    try {
      step();
      return true;
    } catch (error) {
      const place = stored.locate?.(position) ?? `line ${position + 1}`;
      if (error instanceof NewerFormatError) throw new DictDataError(`${place}: ${error.message}.`);
      damage.push({ position, place, reason: messageOf(error) });
      return false;
    }
  };

  let replica = new Replica({ showsPending: false });
  let position = checkpoint?.position ?? extent.start;
  const load = () =>
    replica.advance({ checkpoint: JSON.parse(checkpoint?.text ?? "null") as Summary });
  if (position > 0 && !attempt(extent.start - 1, load))
    replica = new Replica({ showsPending: false });
  const start = replica.summarize();
  const found: Salvage = {
    replica,
    start,
    kept: [],
    from: position,
    positions: [],
    damage,
    extent,
    format: 1,
  };
  replica.observer.settled = ({ entry }) => {
    found.format = Math.max(found.format, formatOf(entry));
  };

  while (position < found.extent.end) {
    const page = await stored.read(position);
    if (page.id !== extent.id || page.start > position) {
      throw new DictDataError("The dict was compacted or removed meanwhile. Try again.");
    }
    found.extent = page;
    for (let line of page.lines) {
      const { count } = replica.settled;
      const heldCount = replica.pending.count;
      if (!attempt(position++, () => replica.advance({ lines: [line] }))) {
        const resumed = resumeAfterGap(line);
        if (!resumed) continue;
        // The gap that a damaged line leaves is not a second fault.
        if (damage.length > 1) damage.pop();
        line = resumed;
        replica.advance({ lines: [line] });
      }
      const addsEntries = replica.settled.count > count || replica.pending.count > heldCount;
      const matters = addsEntries || /^{"(format|kind)"/.test(line);
      if (!matters || replica.link) continue;
      found.kept.push(line);
      found.positions.push(position - 1);
    }
    onProgress?.(position - extent.start, page.end - extent.start);
  }
  return found;
}

function resumeAfterGap(line: string): string | undefined {
  try {
    const entry = JSON.parse(line) as unknown;
    return isEntry(entry) ? JSON.stringify({ ...entry, resumes: true }) : undefined;
  } catch {
    return undefined;
  }
}

/** Resolves with where the copy is kept. Its first line is the base, if there is one. */
async function copyLog(from: StoredLog, base: Checkpoint | undefined, to: StoredLog) {
  await to.append([base?.text || JSON.stringify(headerFor(1))]);
  for (let position = 0; ;) {
    const { start, lines } = await from.read(position);
    if (lines.length === 0) return to.locate?.(0).replace(/:\d+$/, "");
    await to.append(lines);
    position = Math.max(position, start) + lines.length;
  }
}
