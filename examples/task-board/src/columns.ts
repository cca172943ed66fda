import { moveTask, reorderTask, type Board, type Column, type Tasks } from "./board.js";
import { createCard, taskDragType, type Card } from "./card.js";
import { find } from "./page.js";

/** Gives a function that draws tasks. Cards are kept, so that focus and typing outlast a redraw. */
export function createColumns(board: Board): (tasks: Tasks) => void {
  const sections = [...document.querySelectorAll<HTMLElement>("[data-column]")];
  const columnOf = (section: HTMLElement) => section.dataset.column as Column;
  let cards = new Map<string, Card>();

  for (const section of sections) {
    section.addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes(taskDragType)) return;
      event.preventDefault();
      section.classList.add("drop-target");
    });
    section.addEventListener("dragleave", () => section.classList.remove("drop-target"));
    section.addEventListener("drop", (event) => {
      event.preventDefault();
      section.classList.remove("drop-target");
      const id = event.dataTransfer?.getData(taskDragType) ?? "";
      const beneath = (event.target as HTMLElement).closest<HTMLElement>(".card")?.dataset.id;
      board.transact(() => {
        moveTask(board, id, columnOf(section));
        if (beneath) reorderTask(board, id, beneath);
      });
    });
  }

  return (tasks) => {
    const restoreFocus = rememberFocus();
    cards = new Map(tasks.map((task) => [task.id, cards.get(task.id) ?? createCard(board, task)]));
    for (const task of tasks) cards.get(task.id)!.show(task);

    for (const section of sections) {
      const inColumn = tasks.filter(({ column }) => column === columnOf(section));
      find(".count", section).textContent = String(inColumn.length);
      arrange(
        find("ul", section),
        inColumn.map(({ id }) => cards.get(id)!.element),
      );
    }
    restoreFocus();
  };
}

/** The focus and the caret follow a card that has moved, and stay in the column of one that is gone. */
function rememberFocus(): () => void {
  const focused = document.activeElement as HTMLElement;
  const section = focused.closest<HTMLElement>("[data-column]");
  if (!section) return () => {};
  const selection = getSelection()!;
  const { anchorNode, anchorOffset, focusNode, focusOffset } = selection;
  return () => {
    if (!focused.isConnected) return section.focus();
    if (focused.hidden) return focused.closest<HTMLElement>(".card")?.focus();
    if (focused === document.activeElement) return;
    focused.focus();
    if (anchorNode && focusNode && focused.contains(anchorNode)) {
      selection.setBaseAndExtent(anchorNode, anchorOffset, focusNode, focusOffset);
    }
  };
}

/** Makes `wanted` the list's children, and moves none that is already in its place. */
function arrange(list: HTMLElement, wanted: readonly Element[]): void {
  const kept = new Set(wanted);
  for (const child of [...list.children]) if (!kept.has(child)) child.remove();
  let next = list.firstElementChild;
  for (const element of wanted) {
    if (element === next) next = next.nextElementSibling;
    else list.insertBefore(element, next);
  }
}
