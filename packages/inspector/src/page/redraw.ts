import { fill } from "./dom.js";

/**
 * Gives a function that fills `parent` anew, but only if its data has changed, which keeps the
 * user's selection. Focus returns to the element with the same `data-key`, or else to the pane.
 */
export function redrawing<Data>(parent: HTMLElement, draw: (data: Data) => (Node | false)[]) {
  let drawn: string | undefined = "";
  return (data: Data): void => {
    const text = JSON.stringify(data);
    if (text === drawn) return;
    drawn = text;
    const focused = document.activeElement as HTMLElement | null;
    const hasFocus = parent.contains(focused);
    fill(parent, ...draw(data));
    if (!hasFocus) return;
    const keyed = [...parent.querySelectorAll<HTMLElement>("[data-key]")];
    const same = keyed.find(({ dataset }) => dataset.key === focused!.dataset.key);
    (same ?? parent.closest<HTMLElement>("[tabindex]"))?.focus({ preventScroll: true });
  };
}

/** If `draw` hides or removes the control that has the focus, `fallback` takes the focus. */
export function keepFocus(fallback: HTMLElement, draw: () => void): void {
  const focused = document.activeElement;
  draw();
  if (focused && !focused.checkVisibility()) fallback.focus({ preventScroll: true });
}
