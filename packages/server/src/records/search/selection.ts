import { scopeOf, type Scope } from "@daybook/alerts/server";
import { compileQuery, type LogRecord } from "@daybook/core";
import type { RecordSelection } from "@daybook/inspector";
import { minute, type Block, type Count } from "../stored/block.js";
import { decodeFilter } from "../stored/bloom-filter.js";
import type { Summary } from "../stored/summary.js";
import { valueToken } from "../stored/tokens.js";
import { parseTerms, searchedText, type Condition } from "./terms.js";

export type Wanted = Omit<RecordSelection, "filter" | "after" | "before"> & {
  readonly filter?: Readonly<Record<string, unknown>>;
};

/** Which records are wanted, asked of a segment, a block, a line and a record, each at more cost. */
export class Selection {
  readonly #wanted: Wanted;
  readonly #start: number;
  readonly #finish: number;
  readonly #conditions: readonly Condition[];
  /** The conditions' texts, as they stand in a line of JSON in lower case. */
  readonly #needles: readonly string[][];

  constructor(wanted: Wanted) {
    const { text = "", filter = {}, start = -Infinity, finish = Infinity } = wanted;
    this.#wanted = wanted;
    this.#start = start;
    this.#finish = finish;
    this.#conditions = [...Object.entries(filter).map(filterCondition), ...parseTerms(text)];
    this.#needles = this.#conditions.flatMap(({ texts }) => (texts ? [texts.map(toNeedle)] : []));
  }

  maySegmentMatch({ earliest, latest }: Summary): boolean {
    return latest >= this.#start && earliest <= this.#finish;
  }

  mayBlockMatch(block: Block): boolean {
    if (!block.counts.some((count) => this.#mayCountMatch(count, block))) return false;
    const has = decodeFilter(block.tokens);
    return this.#conditions.every(({ tokens }) => tokens?.some(has) ?? true);
  }

  /** The counts of exactly the block's matches, if the index alone can tell. */
  countsIn(block: Block): Count[] | undefined {
    if (this.#conditions.length > 0) return undefined;
    const counts = block.counts.filter((count) => this.#mayCountMatch(count, block));
    const isWhole = ([time]: Count) =>
      time * minute >= this.#start && (time + 1) * minute - 1 <= this.#finish;
    return counts.every(isWhole) ? counts : undefined;
  }

  mayLineMatch(line: string): boolean {
    if (this.#needles.length === 0) return true;
    const folded = fold(line);
    return this.#needles.every((needles) => needles.some((needle) => folded.includes(needle)));
  }

  matches(record: LogRecord): boolean {
    const time = record.timestamp.getTime();
    let text: string | undefined;
    const getText = () => (text ??= searchedText(record));
    return (
      time >= this.#start &&
      time <= this.#finish &&
      this.#takes(record.levelnum, scopeOf(record)) &&
      this.#conditions.every(({ test }) => test(record, getText))
    );
  }

  #mayCountMatch([time, levelnum, scope]: Count, { scopes }: Block): boolean {
    const overlaps = (time + 1) * minute > this.#start && time * minute <= this.#finish;
    return overlaps && this.#takes(levelnum, scopes[scope]!);
  }

  #takes(levelnum: number, scope: Scope): boolean {
    const { level = -Infinity, app = scope.app, environment = scope.environment } = this.#wanted;
    return levelnum >= level && scope.app === app && scope.environment === environment;
  }
}

/** What a filter reads that is not a stored value as it stands: a text's `length`, for one. */
const derivedField = /^(timestamp|date|level)$|\.(length|\d+)$/;

function filterCondition([field, wanted]: [string, unknown]): Condition {
  const test = compileQuery({ filter: { [field]: wanted } });
  const tokens = (Array.isArray(wanted) ? wanted : [wanted]).map(valueToken);
  if (derivedField.test(field) || tokens.length === 0) return { test };
  return tokens.every((token) => token !== undefined) ? { test, tokens, texts: tokens } : { test };
}

function toNeedle(text: string): string {
  return fold(JSON.stringify(text).slice(1, -1));
}

/** The lower case of Σ depends on the letters around it, which a line and a needle do not share. */
function fold(text: string): string {
  return text.toLowerCase().replaceAll("ς", "σ");
}
