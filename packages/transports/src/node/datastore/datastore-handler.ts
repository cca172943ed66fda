import {
  recordToJson,
  type LogRecord,
  type ReadableHandler,
  type RecordQuery,
} from "@daybook/core";
import { replyError } from "../../http/http-error.js";
import { inBatches } from "../../queue/batches.js";
import { deliveryHandler, type DeliveryHandler } from "../../queue/delivery-handler.js";
import { fitJson } from "../../records/fit.js";
import { toOutgoing } from "../../records/outgoing.js";
import { createRecordIds } from "../../records/record-id.js";
import { connect, type DatastoreHandlerOptions } from "./connection.js";
import { toEntity } from "./entities.js";
import { errorStatus } from "./replies.js";
import { scanDatastore } from "./scan.js";

/** An entity holds a record's text and up to as much again in labels, and may take 1 MiB. */
const maxRecordBytes = 400_000;

/** A line is the record's id and its JSON, as a pair. The id makes a repeated commit harmless. */
const toLine = (id: string, record: unknown, maxBytes: number) =>
  `["${id}",${fitJson(record, maxBytes)}]`;
const fromLine = (line: string) => JSON.parse(line) as [string, object];

/** Saves records in Google Cloud Datastore, or Firestore in Datastore mode, and reads them back. */
export function datastoreHandler({
  // Kept apart, since `fetch` has an option of the same name.
  credentials,
  ...options
}: DatastoreHandlerOptions = {}): DeliveryHandler & ReadableHandler {
  const connection = connect({ ...options, credentials });
  const { projectUrl, partitionId, kind, authenticator } = connection;
  const nextRecordId = createRecordIds();

  function toBody(lines: readonly string[]): string {
    // A crash can leave a line in the outbox twice, and one key twice fails a whole commit.
    const mutations = [...new Map(lines.map(fromLine))].map(([id, record]) => ({
      upsert: toEntity(connection, id, JSON.stringify(record)),
    }));
    return JSON.stringify({
      databaseId: partitionId.databaseId,
      mode: "NON_TRANSACTIONAL",
      mutations,
    });
  }

  const outboxName = options.outboxName ?? JSON.stringify([projectUrl, partitionId, kind]);
  const handler = deliveryHandler(
    { ...options, url: `${projectUrl}:commit`, authenticator, outboxName },
    {
      name: "datastoreHandler",
      ownOptions: ["credentials", "projectId", "databaseId", "namespace", "kind", "emulatorHost"],
      encode: (record) =>
        toLine(nextRecordId(), recordToJson(toOutgoing(record, options)), maxRecordBytes),
      ...inBatches({
        maxBatch: 500,
        maxBytes: 2_000_000,
        toBody,
        shrink: (line, maxBytes) => toLine(...fromLine(line), maxBytes),
        inspect(reply) {
          // Only an invalid argument is a record's own fault.
          const status = errorStatus(reply) ?? "INVALID_ARGUMENT";
          if (status !== "INVALID_ARGUMENT")
            throw replyError(reply, `HTTP ${reply.status} ${status}`);
        },
      }),
    },
  );

  async function* scan(query?: RecordQuery): AsyncGenerator<LogRecord> {
    await handler.flush();
    yield* scanDatastore(connection, options, query);
  }

  async function read(query?: RecordQuery): Promise<LogRecord[]> {
    const records = [];
    for await (const record of scan(query)) records.push(record);
    return records;
  }

  return Object.assign(handler, { scan, read });
}
