import type { StoredLog } from "@daybook/core";
import type { z } from "zod";
import { createPacer } from "../pacer.js";

/** How far a log has been read. */
export interface Cursor {
  id: string;
  position: number;
}

export interface Page<Change> {
  readonly changes: readonly Change[];
  /** Whether it stands for all that came before: it is the base, or the log is another one. */
  readonly isBase: boolean;
  /** In characters. */
  readonly length: number;
}

/** JSON holds no tab of its own, so each change in a base can be parsed, or be damaged, by itself. */
export const baseSeparator = "\t";

/** Reads a log of changes to groups, in any format. */
export class LogReader<Change> {
  constructor(
    private readonly log: StoredLog,
    private readonly name: string,
    private readonly schema: z.ZodType<Change>,
    private readonly report: (error: unknown) => void,
  ) {}

  /** What lies past the cursor, which moves along. */
  async *pages(cursor: Cursor): AsyncGenerator<Page<Change>> {
    for (;;) {
      const { position } = cursor;
      const { id, start, end, lines } = await this.log.read(position);
      // A log that has become shorter was restored from a backup.
      if (id !== cursor.id || end < position) {
        Object.assign(cursor, { id, position: 0 });
        yield { changes: [], isBase: true, length: 0 };
      } else if (start > position) {
        const base = await this.log.readCheckpoint("base");
        cursor.position = Math.max(base?.position ?? 0, start);
        const parts = base?.text.split(baseSeparator).filter(Boolean) ?? [];
        yield await this.#parse(parts, true, () => `the start of ${this.name}`);
      } else {
        cursor.position += lines.length;
        const placeOf = (index: number) => this.log.locate?.(position + index) ?? this.name;
        if (lines.length > 0) yield await this.#parse(lines, false, placeOf);
        if (cursor.position >= end) return;
      }
    }
  }

  async #parse(lines: readonly string[], isBase: boolean, placeOf: (index: number) => string) {
    const pace = createPacer();
    const changes: Change[] = [];
    let length = 0;
    for (const [index, line] of lines.entries()) {
      try {
        changes.push(this.schema.parse(JSON.parse(line)));
      } catch (cause) {
        // Going on may repeat an alert; stopping would refuse every error.
        const message = `The collector skipped a damaged group at ${placeOf(index)}.`;
        this.report(new Error(message, { cause }));
      }
      length += line.length;
      await pace();
    }
    return { changes, isBase, length };
  }
}
