// Two Datastores for tests: Google's emulator, and a stand-in for machines that lack it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { findProgram } from "../../scripts/programs.mjs";
import { freePort, listenWithFetch } from "./http.mjs";

export async function startDatastoreEmulator() {
  const port = await freePort();
  const host = `127.0.0.1:${port}`;
  const main = "com.google.cloud.datastore.emulator.firestore.CloudFirestore";
  const flags = ["--host=127.0.0.1", `--port=${port}`, "--database-mode=datastore-mode"];
  const child = spawn("java", ["-cp", findProgram("datastore"), main, "start", ...flags], {
    stdio: "ignore",
  });
  const exited = once(child, "exit");
  while (!(await fetch(`http://${host}/`).catch(() => {}))) {
    if (child.exitCode !== null) throw new Error(`The emulator ended with ${child.exitCode}.`);
    await sleep(200);
  }
  async function stop() {
    child.kill("SIGKILL");
    await exited;
  }
  return { host, stop };
}

class Refusal extends Error {
  constructor(message, status = "INVALID_ARGUMENT") {
    super(message);
    this.status = status;
  }
}

/**
 * Serves `commit` and `runQuery` until the current test ends, within Datastore's limits. Like the
 * real service and unlike the emulator, it wants a routing header and has no composite indexes.
 */
export async function startDatastoreStandIn() {
  const entities = new Map();
  const methods = { commit, runQuery };
  const { port } = await listenWithFetch(async (request) => {
    const route = /^\/v1\/projects\/([^/:]+):(commit|runQuery)$/.exec(
      new URL(request.url).pathname,
    );
    if (!route) return new Response("Not Found", { status: 404 });
    const text = await request.text();
    if (Buffer.byteLength(text) > 10 * 2 ** 20) return new Response("Too large", { status: 413 });
    try {
      const body = JSON.parse(text);
      checkDatabase(body.databaseId, request.headers.get("x-goog-request-params"));
      return Response.json(methods[route[2]](entities, body));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const { message, status } = error;
      return Response.json({ error: { code: 400, message, status } }, { status: 400 });
    }
  });
  return { host: `127.0.0.1:${port}` };
}

function checkDatabase(databaseId, routing) {
  if (databaseId === "(default)") {
    throw new Refusal("(default) is not allowed for DatabaseId; please use empty string ''.");
  }
  if (databaseId && new URLSearchParams(routing ?? "").get("database_id") !== databaseId) {
    throw new Refusal("The request's database does not match its routing header.");
  }
}

const placeOf = ({ projectId, databaseId, namespaceId }, kind) =>
  JSON.stringify([projectId, databaseId || "", namespaceId || "", kind]);
const nameOf = (key) => key.path.at(-1).name;
const compareNames = (left, right) => Buffer.compare(Buffer.from(left), Buffer.from(right));

function commit(entities, { mode, mutations }) {
  if (mode !== "NON_TRANSACTIONAL")
    throw new Refusal("A transactional commit needs a transaction.");
  const written = new Map();
  for (const { upsert: entity } of mutations) {
    const place = placeOf(entity.key.partitionId, entity.key.path.at(-1).kind);
    const id = place + nameOf(entity.key);
    if (written.has(id)) throw new Refusal("A commit may not affect the same entity twice.");
    if (Buffer.byteLength(nameOf(entity.key)) > 1500) throw new Refusal("The key is too long.");
    if (checkProperties(entity.properties) > 1_048_572) throw new Refusal("The entity is too big.");
    written.set(id, { place, entity });
  }
  for (const [id, stored] of written) entities.set(id, stored);
  return { mutationResults: mutations.map(() => ({ version: "1" })) };
}

/** Gives the bytes that they take. */
function checkProperties(properties = {}) {
  let size = 0;
  for (const [name, value] of Object.entries(properties)) {
    if (/^(__.*__|)$/.test(name)) throw new Refusal(`The property name "${name}" is reserved.`);
    size += Buffer.byteLength(name) + checkValue(name, value);
  }
  return size;
}

function checkValue(name, value) {
  const refuse = (problem) => new Refusal(`The value of property "${name}" ${problem}.`);
  if (value.entityValue) return checkProperties(value.entityValue.properties);
  if (value.arrayValue) {
    const { values = [] } = value.arrayValue;
    if (value.excludeFromIndexes) throw refuse("is an array, and cannot be excluded from indexes");
    if (values.some((member) => member.arrayValue)) throw refuse("holds an array in an array");
    return values.reduce((size, member) => size + checkValue(name, member), 0);
  }
  if (value.timestampValue && !/^(?!0000)\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value.timestampValue)) {
    throw refuse("is not a time from the years 1 to 9999");
  }
  if (value.stringValue === undefined) return 8;
  if (!value.stringValue.isWellFormed()) throw refuse("is not valid UTF-8");
  const size = Buffer.byteLength(value.stringValue);
  if (size > 1500 && !value.excludeFromIndexes) throw refuse("is longer than 1500 bytes");
  return size;
}

function runQuery(entities, { partitionId, query }) {
  const { kind, filter, order = [], startCursor, limit = Infinity } = query;
  const conditions = conditionsOf(filter);
  const isByKey = ({ property }) => property.name === "__key__";
  const needsIndex =
    conditions.some((condition) => condition.op !== "EQUAL" && !isByKey(condition)) ||
    order.some((sort) => !isByKey(sort) || sort.direction === "DESCENDING");
  if (needsIndex) throw new Refusal("no matching index found.", "FAILED_PRECONDITION");

  const wanted = placeOf(partitionId, kind[0].name);
  const after = Buffer.from(startCursor ?? "", "base64").toString();
  const matching = [...entities.values()]
    .filter(({ place, entity }) => place === wanted && compareNames(nameOf(entity.key), after) > 0)
    .map(({ entity }) => entity)
    .filter((entity) => conditions.every((condition) => meets(entity, condition)))
    .sort((left, right) => compareNames(nameOf(left.key), nameOf(right.key)));
  // The service may end a batch anywhere short of the limit.
  const page = matching.slice(0, Math.min(limit, 300));
  if (page.length === 0) return { batch: { moreResults: "NO_MORE_RESULTS" } };
  const reasonToStop = page.length === limit ? "MORE_RESULTS_AFTER_LIMIT" : "NOT_FINISHED";
  return {
    batch: {
      entityResults: page.map((entity) => ({ entity })),
      endCursor: Buffer.from(nameOf(page.at(-1).key)).toString("base64"),
      moreResults: page.length < matching.length ? reasonToStop : "NO_MORE_RESULTS",
    },
  };
}

function conditionsOf(filter) {
  if (!filter) return [];
  return filter.compositeFilter?.filters.flatMap(conditionsOf) ?? [filter.propertyFilter];
}

function meets(entity, { property, op, value }) {
  if (property.name === "__key__") {
    const sign = compareNames(nameOf(entity.key), nameOf(value.keyValue));
    return sign === { LESS_THAN: -1, EQUAL: 0, GREATER_THAN: 1 }[op];
  }
  const stored = entity.properties[property.name];
  const members = stored?.arrayValue ? (stored.arrayValue.values ?? []) : [stored];
  // A value that is excluded from indexes differs by that field, and so is never found.
  return members.some((member) => JSON.stringify(member) === JSON.stringify(value));
}
