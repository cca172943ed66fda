import { columns, moveTask, removeTask, renameTask, reorderTask } from "./board.js";
import type { Board, Column, Task } from "./board.js";
import { find } from "./page.js";

export interface Card {
  readonly element: HTMLElement;
  show(task: Task): void;
}

export const taskDragType = "application/x-task-id";

const order = Object.keys(columns) as Column[];
const dateFormat = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

export function createCard(board: Board, task: Task): Card {
  const element = document.importNode(
    find(".card", find<HTMLTemplateElement>("#card").content),
    true,
  );
  const title = find(".title", element);
  const remove = find(".remove", element);
  const movers = [-1, 1].map((step) => ({
    button: find<HTMLButtonElement>(step < 0 ? ".back" : ".forward", element),
    target: () => order[order.indexOf(task.column) + step],
  }));
  /** While someone types here, a change from elsewhere must not replace their text. */
  let isEdited = false;

  function finishEditing(shouldSave: boolean): void {
    const text = title.innerText.replace(/\s+/g, " ").trim();
    const isChanged = isEdited && shouldSave && text !== "" && text !== task.title;
    isEdited = false;
    if (isChanged) renameTask(board, task.id, text);
    else title.textContent = task.title;
  }

  title.addEventListener("input", () => (isEdited = true));
  // A card that someone else moves loses the focus too, but has it back when the redraw ends.
  title.addEventListener("blur", () =>
    queueMicrotask(() => isEdited && !title.matches(":focus") && finishEditing(true)),
  );
  title.addEventListener("keydown", (event) => {
    if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
    event.preventDefault();
    finishEditing(event.key === "Enter");
    element.focus();
  });
  remove.addEventListener("click", () => removeTask(board, task.id));
  for (const { button, target } of movers) {
    button.addEventListener("click", () => moveTask(board, task.id, target() ?? task.column));
  }
  element.addEventListener("keydown", (event) => {
    if (!event.altKey || !title.isContentEditable) return;
    const { previousElementSibling: ArrowUp, nextElementSibling: ArrowDown } = element;
    const neighbour = { ArrowUp, ArrowDown }[event.key] as HTMLElement | null | undefined;
    if (!neighbour) return;
    event.preventDefault();
    reorderTask(board, task.id, neighbour.dataset.id!);
  });
  element.addEventListener("dragstart", ({ dataTransfer }) =>
    dataTransfer?.setData(taskDragType, task.id),
  );
  // Text inside a draggable element cannot be selected with the mouse in every browser.
  element.addEventListener("pointerdown", ({ target }) => (element.draggable = target !== title));

  return {
    element,
    show(next) {
      task = next;
      if (!isEdited && title.textContent !== task.title) title.textContent = task.title;
      const { added, finished } = task.dates;
      element.dataset.id = task.id;
      find("time", element).textContent = finished
        ? `Done ${dateFormat.format(finished)}`
        : dateFormat.format(added);
      remove.ariaLabel = `Delete “${task.title}”`;
      for (const { button, target } of movers) {
        const column = target();
        button.hidden = !column;
        if (column) button.ariaLabel = `Move “${task.title}” to ${columns[column]}`;
      }
    },
  };
}
