import type { SyncError, SyncStatus } from "daybook";
import type { Board } from "./board.js";
import { find, showNotice } from "./page.js";

const labels = {
  local: "Saved",
  offline: "Offline",
  syncing: "Syncing",
  synced: "Synced",
  error: "Sync paused",
};

/** Shows how sync is doing, and offers a choice when it needs one. */
export function followStatus(board: Board): void {
  const badge = find("#status");
  const diverged = find("#diverged");

  function show({ state, pending, error }: SyncStatus): void {
    const waiting = `${pending} ${pending === 1 ? "change" : "changes"} waiting`;
    const isStuck = pending > 0 && state !== "syncing";
    badge.textContent = isStuck ? `${labels[state]} · ${waiting}` : labels[state];
    badge.dataset.state = state;
    badge.title = error?.message ?? "";
    diverged.hidden = (error as SyncError | undefined)?.code !== "diverged";
  }

  show(board.status);
  board.on("status", show);
  board.on("conflict", () =>
    showNotice("Someone else changed that task, so your edit was skipped."),
  );
  board.on("error", (error) => {
    if ((error as SyncError).code !== "diverged") showNotice(error.message);
  });
  for (const keep of ["local", "server"] as const) {
    find(`#keep-${keep}`).addEventListener("click", () => void board.resync(keep));
  }
}
