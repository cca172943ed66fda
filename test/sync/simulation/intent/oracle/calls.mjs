// What is known of the order of calls. A call is one write, undo or redo, and has a millisecond to
// itself, so the time of an entry names its call.

/** Whether every order of the log has `earlier` before `later`. */
export function precedes(earlier, later) {
  if (earlier.tab === later.tab) return earlier.time < later.time;
  return earlier.confirmedAt < later.time && !earlier.mayBeLost;
}

/** Whether the tab that made `later` showed what `earlier` did in its final place in the log. */
export const wasFinalFor = (earlier, later) =>
  !earlier.mayBeLost &&
  earlier.confirmedAt <= (earlier.tab === later.tab ? later.time : later.caughtUpTo);

/** The same, or it is the tab's own write, which goes first and took effect. An undo is worked out again. */
export const wasKnownTo = (earlier, later) =>
  wasFinalFor(earlier, later) ||
  (earlier.tab === later.tab && earlier.time < later.time && earlier.isSure && !earlier.isUndo);

/** A restore loses what the server took after the backup. It comes back later, or as a difference. */
export const mayBeLost = (call, { restores }) =>
  restores.some(({ backedUpAt, time }) => call.time < time && !(call.confirmedAt < backedUpAt));

/** Whether it was lost, or was made while some device may still have had lost writes to put back. */
export function crossesRestore(call, { restores, devices }, calls) {
  const hasMerged = (device, since) =>
    calls.some(
      ({ tab, time, confirmedAt }) =>
        tab.device === device && time > since && confirmedAt < call.time,
    );
  const isUnderWay = ({ time }) =>
    time < call.time && devices.some((device) => device.addedAt < time && !hasMerged(device, time));
  return call.mayBeLost || restores.some(isUnderWay);
}

/** Whether it may have been carried over, or was made on a migration that the server had yet to take. */
export function crossesMigration(call, { scenario, servedVersions }) {
  const { version } = call.tab;
  const mayBeCarried = call.mayBeLost || servedVersions.get(call.time) !== version;
  return (version < scenario.versions && mayBeCarried) || (version > 1 && !call.hadSynced);
}
