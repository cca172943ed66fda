import type { Operation } from "@daybook/replica/internal";
import { compareText } from "./old/difference.js";

type Edit = ReturnType<typeof compareText>;

/** More edits of one text than this are carried over as one, since each costs a copy of it. */
const mostEdits = 100;

/** The splices of text in some entries. One splice for several would replace what lies between too. */
export class TextEdits {
  readonly #byPlace = new Map<string, Operation[]>();

  get isEmpty(): boolean {
    return this.#byPlace.size === 0;
  }

  add(splice: Operation): void {
    const place = JSON.stringify([splice.path, splice.items]);
    if (!this.#byPlace.has(place)) this.#byPlace.set(place, []);
    this.#byPlace.get(place)!.push(splice);
  }

  /** The edits as they were made, if those of some place turn one text into the other. */
  between(before: string, after: string): Edit[] {
    for (const splices of this.#byPlace.values()) {
      if (splices.length > mostEdits || before.length + growthOf(splices) !== after.length)
        continue;
      let text = before;
      const edits = splices.map(({ start = 0, count = 0, value }) => {
        const edit = {
          start,
          removed: text.slice(start, start + count),
          inserted: value as string,
        };
        text = text.slice(0, start) + edit.inserted + text.slice(start + count);
        return edit;
      });
      if (text === after) return edits;
    }
    return [compareText(before, after)];
  }
}

function growthOf(splices: readonly Operation[]): number {
  return splices.reduce((sum, { count = 0, value }) => sum + (value as string).length - count, 0);
}
