// Tells a logger all that happens to a dict's state, as a stream of numbered steps: a base state,
// then each entry as it is applied or taken back. replay-dict.ts reads the stream again.
import type { Json, JsonObject, Logger } from "@daybook/core";
import {
  fingerprint,
  formatOf,
  isList,
  isObject,
  ListSplice,
  tagOf,
  unescapeKey,
  type Applied,
  type Replica,
} from "@daybook/replica/internal";

export class Mirror {
  readonly #logger: Logger;
  readonly #name: string;
  readonly #stream: string;
  #step = 0;
  /** Like the log's, it rises with the first step that an older reader would get wrong. */
  #format = 1;
  #wasRedacted = false;

  constructor(logger: Logger, name: string, stream: string) {
    this.#logger = logger;
    this.#name = name;
    this.#stream = stream;
  }

  base(replica: Replica): void {
    const { value, lists, version } = replica.captureSettled();
    this.#format = Math.max(this.#format, formatOf({ version }));
    const visible = this.#redact(value, []);
    // Item ids are hashes of content, which would give a short secret away.
    const base = { value: visible, lists: this.#wasRedacted ? undefined : lists, version };
    this.#log("state", { base });
  }

  applied({ entry, changes }: Applied): void {
    this.#format = Math.max(this.#format, formatOf(entry));
    const ops = entry.ops.map((operation, index) => {
      const { op, path, value } = operation;
      const change = changes[index];
      const keys = path.map(keyName);
      const start = change instanceof ListSplice ? change.start : 0;
      const item = (json: Json, offset = 0) => this.#redactAt(json, [...keys, `${start + offset}`]);
      let visible = value;
      if (op === "splice" && isList(value)) visible = value.map(item);
      else if (value !== undefined)
        visible = op === "push" || op === "pop" ? item(value) : this.#redactAt(value, keys);
      return this.#wasRedacted ? { op, path, value: visible } : operation;
    });
    const summary =
      ops.length === 1 ? `${ops[0]!.op} ${JSON.stringify(ops[0]!.path)}` : "transaction";
    this.#log(summary, { entry: { ...entry, ops } });
  }

  reverted(): void {
    this.#log("rollback", { rollback: true });
  }

  /** Without a last step, a log that lacks its last entry would look whole. */
  closed(): void {
    this.#log("closed", { closed: true });
  }

  #log(summary: string, step: object): void {
    const redacted = this.#wasRedacted || undefined;
    this.#wasRedacted = false;
    const header = {
      dict: this.#name,
      version: this.#format,
      stream: this.#stream,
      step: ++this.#step,
      redacted,
    };
    const body = JSON.parse(JSON.stringify({ ...header, ...step })) as JsonObject;
    this.#logger.logVerbatim(
      `${this.#name}: ${summary}`,
      { ...body, check: fingerprint(body) },
      this.#name,
    );
  }

  #hide(): Json {
    this.#wasRedacted = true;
    return "[redacted]";
  }

  #redactAt(json: Json, path: readonly string[]): Json {
    const isHidden = path.some((_, depth) => this.#logger.isRedacted(path.slice(0, depth + 1)));
    return isHidden ? this.#hide() : this.#redact(json, path);
  }

  /** Goes by the keys that users see, through the tags of the encoded form. */
  #redact(json: Json, path: readonly string[]): Json {
    const child = (key: Json, value: Json) => {
      const childPath = [...path, keyName(key)];
      return this.#logger.isRedacted(childPath) ? this.#hide() : this.#redact(value, childPath);
    };
    if (isList(json)) return json.map((item, index) => child(index, item));
    if (!isObject(json)) return json;
    const tag = tagOf(json);
    const fields = Object.entries(json).map(([key, value]): [string, Json] => {
      if (!tag) return [key, child(unescapeKey(key), value)];
      if (key === "value" && tag === "Map") {
        return [
          key,
          (value as [Json, Json][]).map(([mapKey, item]) => [mapKey, child(mapKey, item)]),
        ];
      }
      // A cyclic value's table has no paths, so each of its objects is taken for the value itself.
      if (key === "value" && tag === "graph")
        return [key, (value as Json[]).map((node) => this.#redact(node, path))];
      return [key, this.#redact(value, path)];
    });
    return Object.fromEntries(fields);
  }
}

function keyName(key: Json): string {
  return typeof key === "string" ? key : JSON.stringify(key);
}
