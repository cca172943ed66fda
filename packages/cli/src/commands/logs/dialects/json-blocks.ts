import type { ProgramLine } from "./containers.js";
import { parseJsonArray } from "./parse-json.js";

/** A longer block is passed on as it stands, so that one that never ends cannot fill the memory. */
const maxBlockLength = 4 * 1024 * 1024;

interface Block {
  /** What stands before its opening brace, and so before its closing one. */
  readonly indent: string;
  readonly lines: ProgramLine[];
  length: number;
}

/**
 * Gives each record a line of its own, where `jq` or a cloud's export has indented it over several
 * or put it in an array. Whatever turns out not to be a record is passed on unchanged.
 */
export class JsonBlocks {
  readonly #isRecord: (text: string) => boolean;
  #block: Block | undefined;

  constructor(isRecord: (text: string) => boolean) {
    this.#isRecord = isRecord;
  }

  /** The lines that are ready, now that this one has come. */
  push(line: ProgramLine): ProgramLine[] {
    const block = this.#block;
    if (!block) return this.#start(line);
    const rest = line.text.startsWith(block.indent) ? line.text.slice(block.indent.length) : "";
    const isLast = /^\},?\s*$/.test(rest);
    if (!isLast && !/^\s/.test(rest)) return [...this.end(), ...this.#start(line)];
    block.lines.push(line);
    block.length += line.text.length;
    if (!isLast) return block.length > maxBlockLength ? this.end() : [];
    const lines = this.end();
    const text = lines.map((each) => each.text).join("");
    return this.#isRecord(text) ? [{ ...lines[0], text }] : lines;
  }

  /** The lines of a block that was never closed. */
  end(): ProgramLine[] {
    const lines = this.#block?.lines ?? [];
    this.#block = undefined;
    return lines;
  }

  #start(line: ProgramLine): ProgramLine[] {
    const [, indent] = /^(\s*)\{\s*$/.exec(line.text) ?? [];
    if (indent === undefined) return this.#splitArray(line) ?? [line];
    this.#block = { indent, lines: [line], length: 0 };
    return [];
  }

  #splitArray(line: ProgramLine): ProgramLine[] | undefined {
    try {
      const texts = parseJsonArray(line.text)?.map((item) => JSON.stringify(item));
      return texts?.some(this.#isRecord) ? texts.map((text) => ({ ...line, text })) : undefined;
    } catch {
      // It is nested too deep to write out again.
      return undefined;
    }
  }
}
