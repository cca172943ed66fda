// A migration gives array items their ids by content. Run again on a restored server's state, it may
// give an id to another item, unless that has an `id` field. Entries that use such ids are stale.
import type { Json } from "@daybook/core";
import { hashText, isMigration, itemsNamedBy, versionOf } from "@daybook/replica/internal";
import type { Entry, Replica } from "@daybook/replica/internal";
import { identitiesIn } from "./merge-states.js";
import type { ServerCopy } from "./server-copy.js";

/** `isHarmless`: the server's migration has run on a state with no write that the copy's lacked. */
export function findStale(entries: readonly Entry[], replica: Replica, server: ServerCopy) {
  const { writers, version } = replica.settled;
  const foreign = server.entries.flatMap(({ entry, hasFailed }) =>
    hasFailed || writers.holds(entry) ? [] : entry,
  );
  const index = foreign.findIndex(isMigration);
  // Others' writes in a snapshot may include the migration, if the server lacks the copy's. That has
  // a writer of its own, with no other entry.
  const isHidden =
    server.snapshot?.writers.some(([writer, number]) => !writers.holds({ writer, number })) &&
    [...writers.numbers].some(([writer, last]) => last === 1 && !server.settled.lastNumber(writer));
  const shared = isHidden ? 1 : versionOf(foreign[index] ?? server.settled);
  const later = shared < version ? entries.filter((entry) => versionOf(entry) > shared) : [];
  const states = later.length > 0 && [replica.tree.read([]), server.settled.tree.read([]), entries];
  const lasting = new Set([
    ...identitiesIn(states as Json).map(hashText),
    ...later.flatMap(({ ops }) => ops.flatMap(({ ids = [] }) => ids)),
  ]);
  const stale = later.filter((entry) => itemsNamedBy(entry).some((id) => !lasting.has(id)));
  return { stale: new Set(stale), isHidden, isHarmless: index === 0 && !isHidden };
}
