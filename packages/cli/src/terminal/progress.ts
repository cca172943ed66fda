import { printable } from "./printable.js";

export interface Progress {
  /** Cheap enough to call for every item. With no total, the count itself is shown. */
  update(done: number, total?: number): void;
  /** Erases the progress line: call it before printing, and at the end. */
  clear(): void;
}

const millisecondsBeforeShowing = 500;
const millisecondsBetweenDraws = 100;
const eraseLine = "\r\x1b[K";

/** A progress line on standard error, shown only on a terminal and only once the work is slow. */
export function startProgress(
  label: string,
  terminal: Pick<NodeJS.WriteStream, "isTTY" | "columns" | "write"> = process.stderr,
): Progress {
  let nextDraw = Date.now() + millisecondsBeforeShowing;
  let visible = false;
  return {
    update(done, total) {
      if (!terminal.isTTY || Date.now() < nextDraw) return;
      nextDraw = Date.now() + millisecondsBetweenDraws;
      const amount = total
        ? `${Math.min(100, Math.floor((100 * done) / total))}%`
        : done.toLocaleString("en");
      // A line that wraps cannot be erased, so the label gives way.
      const room = Math.max(0, (terminal.columns || 80) - amount.length - 2);
      terminal.write(`${eraseLine}${printable(label).slice(0, room)} ${amount}`);
      visible = true;
    },
    clear() {
      if (visible) terminal.write(eraseLine);
      visible = false;
    },
  };
}
