import { createPacer } from "@daybook/alerts/server";
import { Gate, isObject, using, type LogStorage } from "@daybook/core";
import type { CountReply, CountRequest, SearchRequest, SearchStep } from "@daybook/inspector";
import { minute } from "../stored/block.js";
import type { Segment } from "../stored/catalog.js";
import { keyOf, segmentName } from "../stored/layout.js";
import { Selection, type Wanted } from "./selection.js";
import { spansOf, type Match, type Span } from "./spans.js";

type Range = Pick<SearchRequest, "after" | "before" | "order">;
export type Search = Wanted & Range & Pick<SearchRequest, "limit">;

/** Milliseconds after which a step stops, and says where to go on. */
const stepTime = 1000;
/** So that searches leave the processor, and a database's connections, to intake and sync. */
const stepsAtOnce = 2;
const replyCharacters = 4_000_000;
const replyCounts = 50_000;

/** Searches in steps that are bounded in time and in size, and that let other requests run. */
export class Searcher {
  readonly #turns = new Gate(stepsAtOnce);

  constructor(
    private readonly storage: LogStorage,
    private readonly listSegments: () => Promise<Segment[]>,
    private readonly report: (error: unknown) => void,
  ) {}

  async search(search: Search, signal?: AbortSignal): Promise<SearchStep & { matches: Match[] }> {
    const { limit = 100 } = search;
    const matches: Match[] = [];
    let characters = 0;
    const step = await this.#step(new Selection(search), search, signal, async (span) => {
      for (const match of await span.matches()) {
        characters += match.line.length;
        // Stopping at the first that does not fit tells the caller that there is more.
        const isFull = matches.length >= limit || (characters > replyCharacters && matches[0]);
        if (isFull) return matches.at(-1)!.key;
        matches.push(match);
      }
    });
    return { ...step, matches };
  }

  async count(request: CountRequest, signal?: AbortSignal): Promise<CountReply> {
    const { period } = request;
    const selection = new Selection(request);
    const periods = new Map<string, CountReply["periods"][number]>();
    const groups = new Map<string, number>();

    function addToPeriod(time: number, levelnum: number, records: number): void {
      const start = Math.floor(time / period!) * period!;
      const key = `${start} ${levelnum}`;
      if (!periods.has(key)) periods.set(key, [start, levelnum, 0]);
      periods.get(key)![2] += records;
    }

    const step = await this.#step(selection, request, signal, async (span) => {
      const counts =
        period && period % minute === 0 && span.block && selection.countsIn(span.block);
      if (counts) {
        for (const [time, levelnum, , records] of counts)
          addToPeriod(time * minute, levelnum, records);
      } else {
        for (const { record } of await span.matches()) {
          const group = isObject(record.tags.client) && record.tags.client.group;
          if (period) addToPeriod(record.timestamp.getTime(), record.levelnum, 1);
          else if (typeof group === "string") groups.set(group, (groups.get(group) ?? 0) + 1);
        }
      }
      return periods.size + groups.size >= replyCounts ? span.lastKey : undefined;
    });
    return { ...step, periods: [...periods.values()], groups: [...groups] };
  }

  /** `visit` ends the step by giving the key after which the next goes on. */
  #step(
    selection: Selection,
    { after = -1, before = Infinity, order }: Range,
    signal: AbortSignal | undefined,
    visit: (span: Span) => Promise<number | undefined>,
  ): Promise<SearchStep> {
    const { storage, report } = this;
    return this.#turns.run(async () => {
      signal?.throwIfAborted();
      const deadline = Date.now() + stepTime;
      const pace = createPacer();
      const segments = await this.listSegments();
      const { number } = segments.at(-1)!;
      const { end } = await using(storage.open(segmentName(number)), (log) => log.read(0, 0));
      const latest = keyOf(number, Math.max(end - 1, 0));
      const range = { after, before: Math.min(before, latest + 1) };
      if (range.after + 1 >= range.before) return { latest };
      const isNewestFirst = order !== "oldest";
      const walk = { storage, segments, selection, ...range, isNewestFirst, report };
      for await (const span of spansOf(walk)) {
        const next = (await visit(span)) ?? (Date.now() > deadline ? span.lastKey : undefined);
        if (next !== undefined) return { latest, next };
        await pace();
        signal?.throwIfAborted();
      }
      return { latest };
    });
  }
}
