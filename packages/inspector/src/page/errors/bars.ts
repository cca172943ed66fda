import { element } from "../dom.js";
import { counted } from "../text.js";

/** A small chart of events in equal periods, oldest first. */
export function bars(counts: readonly number[], unit: "hour" | "day"): HTMLElement {
  const tallest = Math.max(...counts, 1);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const label = `${counted(total, "event")} in the last ${counted(counts.length, unit)}`;
  const columns = counts.map((count, index) => {
    const age = counts.length - 1 - index;
    const period = age ? `${counted(age, unit)} ago` : `this ${unit}`;
    const column = element("span", { title: `${counted(count, "event")} ${period}` });
    column.classList.toggle("filled", count > 0);
    // One event beside thousands must still be seen.
    if (count > 0) column.style.height = `max(3px, ${(100 * count) / tallest}%)`;
    return column;
  });
  return element("span", { class: "bars", role: "img", "aria-label": label }, ...columns);
}
