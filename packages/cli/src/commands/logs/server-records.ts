// `--url`: a server's kept records, as the lines of a log.
import { setTimeout as sleep } from "node:timers/promises";
import type { Json } from "@daybook/core";
import type { RecordSelection, RecordsInfo, SearchReply, SearchRequest } from "@daybook/inspector";
import { ServerClient, ServerError } from "../../server-client.js";
import { localTime } from "../../terminal/local-time.js";
import { printProblem } from "../../terminal/output.js";
import type { Progress } from "../../terminal/progress.js";
import type { LogsOptions } from "./options.js";

const lacking =
  "It keeps no records (see the option records, or daybook serve --keep-records), its Daybook is too old, or --url is not its address.";
const pageSize = 1000;
const followInterval = 500;
/** The most that a search's filter may hold. */
const maxFilterValues = 50;

/** In the order in which the server took them. They include all that the options select, and maybe more. */
export async function* readServer(
  url: string,
  options: LogsOptions,
  progress?: Progress,
): AsyncGenerator<string[]> {
  const client = new ServerClient(url, lacking);
  tellOfGaps(await client.post<RecordsInfo>("/records/info", "since", { body: {} }), options);
  const search: SearchRequest = { ...narrowing(options), order: "oldest", limit: pageSize };
  const ask = (range: Pick<SearchRequest, "after" | "before">) =>
    client.post<SearchReply>("/records/search", "records", { body: { ...search, ...range } });

  let reply = await ask({});
  // Records that arrive meanwhile are left out, or a busy server's listing would never end.
  const last = reply.latest;
  for (let count = 0; ; reply = await ask({ after: reply.next, before: last + 1 })) {
    progress?.update((count += reply.records.length));
    yield linesOf(reply);
    if (reply.next === undefined) break;
  }
  progress?.clear();
  if (options.follow) yield* follow((after) => ask({ after }), last);
}

async function* follow(ask: (after?: number) => Promise<SearchReply>, start: number) {
  let after: number | undefined = start;
  let isAway = false;
  while (true) {
    const reply: SearchReply | undefined = await ask(after).catch((error: unknown) => {
      if (!(error instanceof ServerError && error.isTemporary)) throw error;
      if (!isAway) printProblem(`${error.message}\nTrying again until it answers.`);
      return undefined;
    });
    isAway = !reply;
    if (reply) {
      yield linesOf(reply);
      // A server whose records were in memory has started again, and its keys with it.
      const isReset: boolean = after !== undefined && reply.latest < after;
      after = isReset ? undefined : (reply.next ?? reply.latest);
    }
    if (reply?.next === undefined) await sleep(followInterval);
  }
}

function linesOf({ records }: SearchReply): string[] {
  return records.map(({ record }) => JSON.stringify(record));
}

function tellOfGaps(info: RecordsInfo, { since, until }: LogsOptions): void {
  const start = localTime(new Date(info.since));
  if (info.keep === undefined) {
    printProblem(`The server keeps no records. It has only its latest in memory, since ${start}.`);
  } else if (Number(since ?? until) < info.since) {
    printProblem(`The server has records only since ${start}.`);
  }
}

/** As much of the command's selection as the server can apply without leaving a match out. */
function narrowing({ level, since, until, name = [], where }: LogsOptions): RecordSelection {
  const filter: [string, Json[]][] = [];
  let room = maxFilterValues;
  for (const [key, texts] of where ?? []) {
    const values = texts.flatMap(meaningsOf);
    if (values.length > room) continue;
    room -= values.length;
    filter.push([key, values]);
  }
  const ancestor = commonAncestor(name);
  return {
    level,
    start: since?.getTime(),
    finish: until?.getTime(),
    filter: Object.fromEntries(filter),
    text: ancestor ? `name=${JSON.stringify(ancestor)}` : undefined,
  };
}

/** `7` stands for the text and for the number. */
function meaningsOf(text: string): Json[] {
  try {
    return [text, JSON.parse(text) as Json];
  } catch {
    return [text];
  }
}

function commonAncestor(names: readonly string[]): string {
  const [first = [], ...others] = names.map((name) => name.split("."));
  const parting = first.findIndex((part, depth) => others.some((other) => other[depth] !== part));
  return first.slice(0, parting < 0 ? undefined : parting).join(".");
}
