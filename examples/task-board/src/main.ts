import {
  captureBreadcrumbs,
  captureErrors,
  collectorHandler,
  configure,
  consoleHandler,
  indexedDbStorage,
  setTags,
} from "daybook";
import { addTask, openBoard } from "./board.js";
import { createColumns } from "./columns.js";
import { followHistory } from "./history.js";
import { find, showNotice } from "./page.js";
import { followStatus } from "./status.js";
import { offerUndo } from "./undo.js";

// Records go to the server, which alone knows Slack's URL. Offline, they wait in IndexedDB.
configure({
  level: "info",
  handlers: [
    consoleHandler(),
    collectorHandler({ url: location.origin, outbox: indexedDbStorage() }),
  ],
});
setTags({ release: "2.0.0", environment: "demo" });
captureErrors();
captureBreadcrumbs();

find("#throw").addEventListener("click", function throwOnPurpose() {
  showNotice("Thrown. It reaches Slack, or the terminal, as soon as the server is in reach.");
  throw new Error("Someone pressed the button");
});

navigator.serviceWorker?.register("/service-worker.js").catch((error: Error) => {
  showNotice(`This page will not load offline: ${error.message}`);
});

const board = await openBoard().catch((error: Error) => {
  find("#status").textContent = "Cannot open the board";
  showNotice(error.message);
  throw error;
});

followHistory(board, createColumns(board));
followStatus(board);
offerUndo(board);

find("#add").addEventListener("submit", (event) => {
  event.preventDefault();
  const input = find<HTMLInputElement>("#new-task");
  if (input.value.trim()) addTask(board, input.value.trim());
  input.value = "";
});
