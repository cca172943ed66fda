// The slider that shows the board as it was after any entry in its log.
import type { HistoryEntry } from "daybook";
import {
  columns,
  upgradeTask,
  type Board,
  type FirstTask,
  type Task,
  type Tasks,
} from "./board.js";
import { find } from "./page.js";

const timeFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

/** Keeps the columns drawn: with the live tasks, or with those at the slider's position. */
export function followHistory(board: Board, draw: (tasks: Tasks) => void): void {
  const slider = find<HTMLInputElement>("#history");
  const caption = find("#history-caption");
  const backToNow = find("#back-to-now");
  let entries: HistoryEntry[] = [];
  /** The entry that is on show, or none for the live board. */
  let chosen: HistoryEntry | undefined;

  function show(tasks: Tasks, text: string): void {
    draw(tasks);
    caption.textContent = slider.ariaValueText = text;
    backToNow.hidden = !chosen;
    document.body.classList.toggle("past", !!chosen);
    // The past can be read, but not changed.
    for (const group of document.querySelectorAll("fieldset")) group.disabled = !!chosen;
    for (const title of document.querySelectorAll<HTMLElement>(".title")) {
      title.contentEditable = chosen ? "false" : "plaintext-only";
    }
  }

  function showNow(): void {
    chosen = undefined;
    slider.value = slider.max;
    show(board.get("tasks"), "Now");
  }

  const showChosen = oneAtATime(async () => {
    const entry = chosen;
    if (!entry) return;
    // Decided before any wait, during which the entries may be read anew.
    const isFirst = entry.id === entries[0]?.id;
    const tasks = await tasksAt(board, entry.position);
    const change = isFirst
      ? "The board as it began"
      : describeChange(await tasksAt(board, entry.position - 1), tasks);
    if (!chosen) return;
    show(tasks, `${change} · ${timeFormat.format(entry.timestamp)}`);
  });

  const reloadEntries = oneAtATime(async () => {
    const history = await board.history();
    const all = history.filter(({ operations }) => operations[0]?.op !== "migrate");
    // Each new device logs the defaults, which change nothing after the first.
    entries = all.filter(
      ({ skipped, operations }, index) =>
        index === 0 || (!skipped && operations[0]?.op !== "ensure"),
    );
    slider.max = String(entries.length - 1);
    slider.disabled = entries.length < 2;
    const index = entries.findIndex(({ id }) => id === chosen?.id);
    if (index < 0) return showNow();
    slider.value = String(index);
    chosen = entries[index];
    showChosen();
  });

  slider.addEventListener("input", () => {
    if (slider.value === slider.max) return showNow();
    chosen = entries[slider.valueAsNumber];
    showChosen();
  });
  backToNow.addEventListener("click", () => {
    showNow();
    slider.focus();
  });
  board.on("change", () => {
    if (!chosen) showNow();
    reloadEntries();
  });
  showNow();
  reloadEntries();
}

/** The past keeps the shape that it had. */
async function tasksAt(board: Board, position: number): Promise<Tasks> {
  const { tasks = [] } = await board.at(position);
  return (tasks as (Task | FirstTask)[]).map((task) =>
    "added" in task ? upgradeTask(task) : task,
  );
}

function describeChange(before: Tasks, after: Tasks): string {
  const earlier = new Map(before.map((task) => [task.id, task]));
  for (const { id, title, column } of after) {
    const old = earlier.get(id);
    if (!old) return `Added “${title}”`;
    if (old.column !== column) return `Moved “${title}” to ${columns[column]}`;
    if (old.title !== title) return `Renamed “${old.title}” to “${title}”`;
    earlier.delete(id);
  }
  const [removed] = earlier.values();
  if (removed) return `Deleted “${removed.title}”`;
  return after.some(({ id }, index) => id !== before[index]!.id) ? "Reordered" : "No change";
}

/** Calls that come while the task runs, as when the slider is dragged, share one further run. */
function oneAtATime(task: () => Promise<void>): () => void {
  let isRunning = false;
  let isDue = false;
  return async () => {
    isDue = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isDue) {
        isDue = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}
