import type { AppendCondition, Checkpoint, LogExtent, LogPage } from "@daybook/core";
import { cutIntoPieces } from "../pieces.js";
import {
  canDrop,
  checkVersion,
  contains,
  extentOf,
  formatVersion,
  holds,
  missingLog,
  randomId,
  type Base,
} from "../rules.js";
import { keysStartingWith, parseItem, writeFirstThatFits, type Items } from "./storage-area.js";

const smallPiece = 4000;

/** The name in a log's head key, which is the start of all its other keys. */
export function nameInKey(key: string): string | undefined {
  const quoted = /^daybook:("(?:[^"\\]|\\.)*")$/s.exec(key)?.[1];
  return quoted && (JSON.parse(quoted) as string);
}

/**
 * One log's items. After the head's key, `:<position>` is a piece of lines, `:base:<start>` the
 * base and `:saved` the checkpoint. Writing the head commits a change.
 */
export class LogItems {
  readonly key: string;
  readonly #area: Storage;

  constructor(area: Storage, name: string) {
    this.#area = area;
    this.key = `daybook:${JSON.stringify(name)}`;
  }

  extent(): LogExtent {
    const head = parseItem<LogExtent & { version: number }>(this.#area, this.key);
    if (!head) return missingLog;
    checkVersion(head.version, `The item ${this.key}`);
    return extentOf(head);
  }

  append(lines: readonly string[], condition?: AppendCondition): LogExtent | undefined {
    const log = this.extent();
    if (!holds(log, condition)) return undefined;
    if (lines.length === 0) return log;
    // A crash may have left pieces past the end, or parts of a log that was being removed.
    const items: Items = this.#parts()
      .filter((part) => Number(part) >= log.end || (!log.id && !part.startsWith("parked:")))
      .map((part) => [`${this.key}:${part}`, null]);
    const last = this.#pieceToExtend(log);
    const extent = { id: log.id || randomId(), start: log.start, end: last.from };
    for (const piece of cutIntoPieces([...last.lines, ...lines])) {
      items.push([`${this.key}:${extent.end}`, piece.text]);
      extent.end += piece.count;
    }
    items.push(this.#head(extent));
    writeFirstThatFits(this.#area, items, [[`${this.key}:saved`, null], ...items]);
    return extent;
  }

  read(from: number, limit: number): LogPage {
    const log = this.extent();
    const first = Math.max(from, log.start);
    const last = Math.min(first + limit, log.end);
    const lines: string[] = [];
    while (first + lines.length < last) {
      const rest = this.#restOfPiece(log, first + lines.length);
      for (const line of rest.slice(0, last - first - lines.length)) lines.push(line);
    }
    return { ...log, lines };
  }

  saveCheckpoint({ id, position, text }: Checkpoint): void {
    if (!contains(this.extent(), { id, position })) return;
    if (position < (this.readCheckpoint("latest")?.position ?? 0)) return;
    try {
      this.#area.setItem(`${this.key}:saved`, `${id} ${position} ${text}`);
    } catch {
      // There is no room, and a checkpoint only saves time.
    }
  }

  readCheckpoint(which: "latest" | "base"): Checkpoint | undefined {
    const log = this.extent();
    const saved = which === "latest" && this.#area.getItem(`${this.key}:saved`);
    const [, id = "", position, text = ""] = /^(\w+) (\d+) (.*)$/s.exec(saved || "") ?? [];
    const checkpoint = { id, position: Number(position), text };
    const base = log.id ? this.#area.getItem(`${this.key}:base:${log.start}`) : null;
    if (contains(log, checkpoint) && (base === null || checkpoint.position > log.start)) {
      return checkpoint;
    }
    return base === null ? undefined : { id: log.id, position: log.start, text: base };
  }

  drop(base: Base): void {
    const log = this.extent();
    if (!canDrop(log, base)) return;
    const { position } = base;
    const rest = position < log.end ? this.#restOfPiece(log, position) : [];
    const savedAt = this.readCheckpoint("latest")?.position ?? 0;
    const obsolete = this.#parts().filter((part) => {
      if (part === "saved") return savedAt <= position;
      return part.startsWith("base:") ? part !== `base:${position}` : Number(part) < position;
    });
    const items: Items = [
      [`${this.key}:base:${position}`, base.text ?? null],
      [`${this.key}:${position}`, rest.join("\n") || null],
      this.#head({ ...log, start: position }),
    ];
    const removals: Items = obsolete.map((part) => [`${this.key}:${part}`, null]);
    // Removing last is safe against a crash, but a full area can only be compacted the other way.
    writeFirstThatFits(this.#area, [...items, ...removals], [...removals, ...items]);
  }

  remove(): void {
    this.#area.removeItem(this.key);
    for (const part of this.#parts()) this.#area.removeItem(`${this.key}:${part}`);
  }

  #parts(): string[] {
    return keysStartingWith(this.#area, `${this.key}:`).map((key) =>
      key.slice(this.key.length + 1),
    );
  }

  #head(extent: LogExtent) {
    return [this.key, JSON.stringify({ version: formatVersion, ...extent })] as const;
  }

  /** The piece that a batch should join, since every key costs room and time. */
  #pieceToExtend(log: LogExtent): { from: number; lines: string[] } {
    const fresh = { from: log.end, lines: [] };
    if (log.end === log.start) return fresh;
    const { from, lines } = this.#pieceAt(log, log.end - 1);
    // A crash before the head was written leaves a piece too long: it must be written again.
    const extend = lines.join().length < smallPiece || from + lines.length > log.end;
    return extend ? { from, lines: lines.slice(0, log.end - from) } : fresh;
  }

  #restOfPiece(log: LogExtent, position: number): string[] {
    const { from, lines } = this.#pieceAt(log, position);
    return lines.slice(position - from, log.end - from);
  }

  #pieceAt({ start }: LogExtent, position: number) {
    for (let from = position; from >= start; from--) {
      const lines = this.#area.getItem(`${this.key}:${from}`)?.split("\n");
      if (lines && from + lines.length > position) return { from, lines };
      if (lines) break;
    }
    throw new Error(`The item ${this.key}:${position} is missing: something else removed it.`);
  }
}
