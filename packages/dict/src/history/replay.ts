// Replays a stretch of a dict's history into a scratch replica.
import type { Checkpoint } from "@daybook/core";
import type { Replica, ReplicaObserver } from "@daybook/replica/internal";
import { DictLog } from "../log/dict-log.js";
import { eraOf, waypointSpacing, type Reach, type Waypoints } from "./waypoints.js";

export interface Stretch {
  /** With them, and a loaded log, the replay may start late and end early. */
  readonly waypoints?: Waypoints;
  readonly mayStartAt?: (reach: Reach) => boolean;
  readonly isDone?: () => boolean;
}

/** Replays what is kept, the entries that are pending last. */
export async function replayHistory(
  log: DictLog,
  observe: (replica: Replica) => ReplicaObserver,
  { waypoints, mayStartAt, isDone }: Stretch = {},
): Promise<Replica> {
  const scratch = DictLog.forHistory(log);
  const { replica } = scratch;
  const start = waypoints && mayStartAt && (await findStart(log, waypoints, mayStartAt));
  try {
    if (start) scratch.startAt(start);
  } catch {
    // A damaged one has changed nothing, and the replay starts from the base.
  }
  replica.observer = observe(replica);
  // Before a later restart, what has been found does not count.
  const mayStop = () => !!waypoints && !!isDone?.() && eraOf(scratch) === eraOf(log);
  let marked = replica.settled.count;
  const isDue = () => !!waypoints && replica.settled.count - marked > spacingFor(scratch, log);
  while (!(await scratch.replay(() => !mayStop() && !isDue())) && !mayStop()) {
    marked = replica.settled.count;
    if (eraOf(scratch) === eraOf(log)) await waypoints!.add(scratch.summarize(), replica.settled);
  }
  if (!mayStop()) replica.assumeConfirmed();
  return replica;
}

/** Twice the usual, so that only a real gap is filled: one that a burst of writes has left. */
function spacingFor(scratch: DictLog, log: DictLog): number {
  return 2 * waypointSpacing(scratch.checkpointSize || log.checkpointSize);
}

async function findStart(
  log: DictLog,
  waypoints: Waypoints,
  mayStartAt: (reach: Reach) => boolean,
): Promise<Checkpoint | undefined> {
  const known = log.checkpointReach;
  // A restart since then would have begun the counts anew.
  if (
    known &&
    known.restart === log.replica.link?.restart &&
    known.position > log.start &&
    mayStartAt(known)
  ) {
    const latest = await log.stored.readCheckpoint("latest");
    if (latest?.id === log.id && latest.position === known.position) return latest;
  }
  return waypoints.find(mayStartAt);
}
