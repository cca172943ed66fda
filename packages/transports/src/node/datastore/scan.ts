import { compileQuery, type LogRecord, type RecordQuery } from "@daybook/core";
import { replyError, type HttpError } from "../../http/http-error.js";
import { parseReply } from "../../http/parse-reply.js";
import { createRetryLoop } from "../../http/retry-loop.js";
import { sendRequest } from "../../http/send-request.js";
import type { Connection, DatastoreHandlerOptions } from "./connection.js";
import { fromEntity, toQuery, type Entity } from "./entities.js";
import { errorStatus } from "./replies.js";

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
      if (record && matches(record) && left-- >= 1) yield record;
    }
    // "More after the limit" only means maybe, and one emulator says so for ever.
    const isEmptyEnd = entityResults.length === 0 && moreResults !== "NOT_FINISHED";
    if (moreResults === "NO_MORE_RESULTS" || isEmptyEnd) return;
    startCursor = endCursor ?? startCursor;
  }
}

async function runQuery(
  { projectUrl, partitionId, authenticator }: Connection,
  { headers, timeout, fetch }: DatastoreHandlerOptions,
  query: object,
): Promise<Batch> {
  async function attempt(): Promise<Batch> {
    const reply = await sendRequest({
      url: `${projectUrl}:runQuery`,
      headers: { "content-type": "application/json", ...headers },
      body: JSON.stringify({ databaseId: partitionId.databaseId, partitionId, query }),
      authenticator,
      timeout,
      fetch,
    });
    const { batch } = parseReply<{ batch: Batch }>(reply);
    if (reply.status === 200 && batch) return batch;
    throw replyError(reply, `HTTP ${reply.status} ${errorStatus(reply) ?? "with no results"}`);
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
