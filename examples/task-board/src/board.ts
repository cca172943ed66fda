// The board's state, and every write to it. Each is saved, synced and undoable as it stands.
import { getLogger, httpSync, openDict, type DeepReadonly, type LoggedDict } from "daybook";

export const columns = { todo: "To do", doing: "Doing", done: "Done" } as const;
export type Column = keyof typeof columns;

export interface Task {
  id: string;
  title: string;
  column: Column;
  dates: { added: Date; finished: Date | null };
}

/** As the board's first version stored it. */
export type FirstTask = Omit<Task, "dates"> & { added: Date };

export interface BoardState {
  tasks: Task[];
}

export type Board = LoggedDict<BoardState>;
export type Tasks = DeepReadonly<Task[]>;

const log = getLogger("board");

function newTask(title: string, column: Column = "todo"): Task {
  return { id: crypto.randomUUID(), title, column, dates: { added: new Date(), finished: null } };
}

/** It must not ask for the time: every device has to get the same result. */
export function upgradeTask({ added, ...task }: DeepReadonly<FirstTask>): Task {
  return { ...task, dates: { added: new Date(added), finished: null } };
}

export function openBoard(): Promise<Board> {
  return openDict<BoardState>("task-board", {
    sync: httpSync({ url: location.origin }),
    version: 2,
    migrations: { 2: ({ tasks }) => ({ tasks: tasks.map(upgradeTask) }) },
    // Defaults never overwrite what another device has synced.
    initial: {
      tasks: [
        newTask("Stop the server, keep editing, then reload"),
        newTask("Drag the history slider back in time"),
        newTask("Open this page in a second browser", "doing"),
        newTask("Run npm start", "done"),
      ],
    },
  });
}

export function addTask(board: Board, title: string): void {
  board.push("tasks", newTask(title));
  log.info("added a task");
}

// A write through an index follows its item, whatever others insert or remove in the meantime. If
// the item is gone, the write is skipped and the dict fires `conflict`.
function indexOf(board: Board, id: string): number {
  return board.get("tasks").findIndex((task) => task.id === id);
}

export function renameTask(board: Board, id: string, title: string): void {
  const index = indexOf(board, id);
  if (index < 0) return;
  board.set(["tasks", index, "title"], title);
  log.info("renamed a task");
}

export function moveTask(board: Board, id: string, column: Column): void {
  const index = indexOf(board, id);
  if (index < 0 || board.get(["tasks", index, "column"]) === column) return;
  board.update(["tasks", index], (task) => {
    task.column = column;
    task.dates.finished = column === "done" ? new Date() : null;
  });
  log.info(`moved a task to ${columns[column]}`);
}

/** Gives a task the place of another. An edit that someone makes meanwhile follows it there. */
export function reorderTask(board: Board, id: string, otherId: string): void {
  const [from, to] = [indexOf(board, id), indexOf(board, otherId)];
  if (from < 0 || to < 0 || from === to) return;
  board.move("tasks", from, to);
  log.info("reordered a task");
}

export function removeTask(board: Board, id: string): void {
  const index = indexOf(board, id);
  if (index < 0) return;
  board.delete(["tasks", index]);
  log.info("deleted a task");
}
