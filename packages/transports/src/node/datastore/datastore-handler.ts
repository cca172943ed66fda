import {
  recordToJson,
  type LogRecord,
  type ReadableHandler,
  type RecordQuery,
} from "@daybook/core";
import { endpointError } from "../../http/blame.js";
import { describeReply } from "../../http/endpoint.js";
import { replyError } from "../../http/http-error.js";
import { inBatches } from "../../queue/batches.js";
import { deliveryHandler, type DeliveryHandler } from "../../queue/delivery-handler.js";
import { fitJson } from "../../records/fit.js";
import { toOutgoing } from "../../records/outgoing.js";
import { createRecordIds } from "../../records/record-id.js";
import { connect, type DatastoreHandlerOptions } from "./connection.js";
import { toEntity } from "./entities.js";
import { errorIn, mayBlameRecord } from "./replies.js";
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

  // By the database's name as it was given, under which earlier runs have left their records.
  const place = [projectUrl, { ...partitionId, databaseId: options.databaseId }, kind];
  const outboxName = options.outboxName ?? JSON.stringify(place);
  const handler = deliveryHandler(
    { ...options, url: `${projectUrl}:commit`, authenticator, outboxName },
    {
      name: "datastoreHandler",
      ownOptions: ["credentials", "projectId", "databaseId", "namespace", "kind", "emulatorHost"],
      hasPublicUrl: true,
      encode: (record) =>
        toLine(nextRecordId(), recordToJson(toOutgoing(record, options)), maxRecordBytes),
      ...inBatches({
        maxBatch: 500,
        maxBytes: 2_000_000,
        toBody,
        shrink: (line, maxBytes) => toLine(...fromLine(line), maxBytes),
        post: (body, { post }) => post(body, connection.headers),
        inspect(reply) {
          // A 413 comes from Google's front end, and is met by smaller batches.
          if (reply.status < 300 || reply.status === 413 || mayBlameRecord(reply)) return;
          const isLasting = errorIn(reply).status === "INVALID_ARGUMENT";
          throw (isLasting ? endpointError : replyError)(reply, describeReply(reply));
        },
        // Its words may blame the request in a way that is not known here. If so, a batch of no
        // records is refused too.
        blamesRequest: async (reply, { post }) =>
          !!errorIn(reply).message && (await post(toBody([]), connection.headers)).status >= 300,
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
