import type { Board } from "./board.js";
import { find } from "./page.js";

/** Wires the two buttons, and Ctrl+Z, Ctrl+Shift+Z and Ctrl+Y (or the same with ⌘). */
export function offerUndo(board: Board): void {
  const undo = find("#undo");
  const redo = find("#redo");

  // Not `disabled`, which would drop the focus of a button that has taken its last step.
  function show(): void {
    undo.ariaDisabled = String(!board.canUndo);
    redo.ariaDisabled = String(!board.canRedo);
  }

  show();
  // A step that conflicts leaves the stack too, and does so after the event.
  for (const event of ["change", "conflict"] as const) board.on(event, () => queueMicrotask(show));
  undo.addEventListener("click", () => board.undo());
  redo.addEventListener("click", () => board.redo());

  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y")) return;
    const target = event.target as HTMLInputElement;
    // Text that is being typed has its own undo.
    if (target.isContentEditable || (target.type === "text" && target.value !== "")) return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? redo : undo).click();
  });
}
