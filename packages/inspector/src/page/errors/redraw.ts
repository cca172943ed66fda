import { fill } from "../dom.js";

/**
 * Gives a function that fills `parent` anew, but only if its data has changed, which keeps the
 * user's selection. Focus returns to the element with the same `data-key`.
 */
export function redrawing<Data>(parent: HTMLElement, draw: (data: Data) => (Node | false)[]) {
  let drawn = "";
  return (data: Data): void => {
    const text = JSON.stringify(data);
    if (text === drawn) return;
    drawn = text;
    const focused = document.activeElement as HTMLElement | null;
    const key = parent.contains(focused) ? focused?.dataset.key : undefined;
    fill(parent, ...draw(data));
    const keyed = [...parent.querySelectorAll<HTMLElement>("[data-key]")];
    keyed.find(({ dataset }) => dataset.key === key)?.focus({ preventScroll: true });
  };
}
