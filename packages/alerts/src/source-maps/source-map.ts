import { truncate } from "@daybook/core";
import { isForeignFile } from "../faults/stack.js";
import { createPacer } from "../pacer.js";
import { inspectMappings } from "./inspect-mappings.js";
import { listOf, readParts } from "./map-json.js";
import { Mappings, type Target } from "./mappings.js";
import { codeAt, functionAt, statementAt } from "./source-text.js";

/** A place in the app's source. Line and column count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly isForeign: boolean;
  /** The identifier at that place. In a caller's frame, it names the function that was called. */
  readonly identifier?: string;
  /** These three need the map to hold its sources. */
  readonly function?: string;
  readonly code?: string;
  readonly statement?: string;
}

/** A plain map, or one part of an index map. */
interface Section {
  /** Where it begins in the script, from 0. */
  readonly line: number;
  readonly column: number;
  readonly mappings: Mappings;
  readonly files: readonly (string | undefined)[];
  readonly contents: readonly unknown[];
  readonly names: readonly unknown[];
  readonly ignored: readonly unknown[];
}

const maxKeptPlaces = 1000;
const maxKeptFiles = 50;

/** A source map that is ready to be asked. */
export class SourceMap {
  /** Most stacks repeat earlier ones. */
  readonly #places = new Map<string, Place | undefined>();
  readonly #lines = new Map<string, string[]>();
  readonly #files: ReadonlySet<string | undefined>;

  private constructor(
    private readonly sections: readonly Section[],
    /** About how many characters it holds. */
    readonly size: number,
  ) {
    this.#files = new Set(sections.flatMap(({ files }) => files));
  }

  /** Takes JSON text or parsed data, and rejects what is no source map. */
  static async read(given: string | object): Promise<SourceMap> {
    const pace = createPacer();
    const sections: Section[] = [];
    let size = 0;
    for (const { map, line, column } of readParts(given)) {
      await pace();
      const { isOrdered } = await inspectMappings(map);
      const section = {
        line,
        column,
        mappings: await Mappings.index(map.mappings, isOrdered),
        files: map.sources.map((source) => fileOf(source, map.sourceRoot)),
        contents: listOf(map.sourcesContent),
        names: listOf(map.names),
        ignored: listOf(map.ignoreList ?? map.x_google_ignoreList),
      };
      sections.push(section);
      size += section.mappings.size + sizeOf(section.contents) + sizeOf(section.names);
    }
    return new SourceMap(sections, size);
  }

  /** Whether a path, such as `src/cart.js`, is that of one of the original files. */
  hasSource(path: string): boolean {
    return this.#files.has(path);
  }

  /** The original of a position in the script, given from 1 as in a stack. */
  find(line: number, column: number): Place | undefined {
    const key = `${line}:${column}`;
    if (!this.#places.has(key)) {
      if (this.#places.size >= maxKeptPlaces) this.#places.clear();
      this.#places.set(key, this.#trace(line - 1, column - 1));
    }
    return this.#places.get(key);
  }

  #trace(line: number, column: number): Place | undefined {
    const section = this.sections.findLast(
      (start) => start.line < line || (start.line === line && start.column <= column),
    );
    if (!section) return undefined;
    const ownColumn = line === section.line ? column - section.column : column;
    const target = section.mappings.find(line - section.line, ownColumn);
    const file = target && section.files[target.source];
    if (!target || file === undefined) return undefined;
    if (target.line < 0 || target.column < 0) return undefined;
    const identifier = section.names[target.name ?? -1];
    return {
      file,
      line: target.line + 1,
      column: target.column + 1,
      isForeign: isForeignFile(file) || section.ignored.includes(target.source),
      ...(typeof identifier === "string" && { identifier: truncate(identifier, 100) }),
      ...this.#readText(section.contents[target.source], target),
    };
  }

  #readText(content: unknown, { line, column }: Target): Partial<Place> {
    if (typeof content !== "string") return {};
    let lines = this.#lines.get(content);
    if (!lines) {
      if (this.#lines.size >= maxKeptFiles) this.#lines.clear();
      lines = content.split(/\r\n?|\n/);
      this.#lines.set(content, lines);
    }
    return {
      function: functionAt(lines, line, column),
      code: codeAt(lines, line, column),
      statement: statementAt(lines, line, column),
    };
  }
}

function sizeOf(texts: readonly unknown[]): number {
  return texts.reduce<number>((sum, text) => sum + 16 + String(text).length, 0);
}

function fileOf(source: unknown, root: unknown): string | undefined {
  if (typeof source !== "string") return undefined;
  const isWhole = /^[a-z][a-z\d+.-]*:/i.test(source);
  if (typeof root !== "string" || !root || isWhole) return tidyFile(source);
  const names = root.replace(/[/\\]$/, "").split(/[/\\]/);
  for (const name of source.split(/[/\\]/)) {
    if (name === ".." && /[^.]/.test(names.at(-1) ?? "")) names.pop();
    else if (name && name !== ".") names.push(name);
  }
  return tidyFile(names.join("/"));
}

/** `src/cart.ts` for `../../src/cart.ts`, `webpack://app/./src/cart.ts` and their like. */
function tidyFile(source: string): string {
  const path = source
    .replaceAll("\\", "/")
    .replace(/^(webpack|turbopack):\/\/[^/]*\/(\[project\]\/)?/, "")
    .replace(/^(\.\.?\/)+/, "")
    .replace(/\?.*/, "");
  return truncate(path, 300);
}
