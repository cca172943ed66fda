import { compileQuery, type LogRecord, type RecordQuery } from "@daybook/core";
import { describeReply, Endpoint } from "../../http/endpoint.js";
import { replyError, type HttpError } from "../../http/http-error.js";
import { parseReply } from "../../http/parse-reply.js";
import { createRetryLoop } from "../../http/retry-loop.js";
import type { Connection, DatastoreHandlerOptions } from "./connection.js";
import { fromEntity, toQuery, type Entity } from "./entities.js";

interface Batch {
  readonly entityResults?: readonly { readonly entity: Entity }[];
  readonly endCursor?: string;
  readonly moreResults?: string;
}

const pageSize = 500;
const maxAttempts = 4;

export async function* scanDatastore(
  connection: Connection,
  options: DatastoreHandlerOptions,
  query: RecordQuery = {},
): AsyncGenerator<LogRecord> {
  const matches = compileQuery(query);
  const wanted = toQuery(connection, query);
  let left = query.limit ?? Infinity;
  let startCursor: string | undefined;
  // Each entity read is paid for, so a small limit starts with a small page.
  for (let limit = Math.ceil(left); left >= 1; limit *= 2) {
    const page = { ...wanted, startCursor, limit: Math.min(limit, pageSize) };
    const {
      entityResults = [],
      endCursor,
      moreResults,
    } = await runQuery(connection, options, page);
    for (const { entity } of entityResults) {
      const record = fromEntity(entity);
      if (!record || !matches(record)) continue;
      yield record;
      left--;
      if (left < 1) return;
    }
    // "More after the limit" only means maybe, and one emulator says so for ever.
    const isEmptyEnd = entityResults.length === 0 && moreResults !== "NOT_FINISHED";
    if (moreResults === "NO_MORE_RESULTS" || isEmptyEnd) return;
    startCursor = endCursor ?? startCursor;
  }
}

async function runQuery(
  { projectUrl, partitionId, authenticator, headers: route }: Connection,
  { headers, timeout = 10_000, fetch }: DatastoreHandlerOptions,
  query: object,
): Promise<Batch> {
  const url = `${projectUrl}:runQuery`;
  const endpoint = new Endpoint(
    { url, headers, authenticator, timeout, fetch },
    { hasPublicUrl: true },
  );

  async function attempt(): Promise<Batch> {
    const body = JSON.stringify({ databaseId: partitionId.databaseId, partitionId, query });
    const reply = await endpoint.exchange({ body }, route);
    const { batch } = parseReply<{ batch: Batch }>(reply);
    if (reply.status === 200 && batch) return batch;
    throw replyError(reply, describeReply({ reason: "with no results", ...reply }));
  }

  // The loop's waits keep no process alive, but a caller is waiting for this answer.
  const keepAlive = setInterval(() => {}, 60_000);
  try {
    return await createRetryLoop().run(attempt, {
      onFailure(error, failures) {
        const { status = 503, message } = error as HttpError;
        if (failures < maxAttempts && (status === 409 || status === 429 || status >= 500)) return;
        throw new Error(`datastoreHandler: reading failed: ${message}`, { cause: error });
      },
    });
  } finally {
    clearInterval(keepAlive);
  }
}
