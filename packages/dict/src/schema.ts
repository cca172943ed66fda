// Checks a write against the smallest part of a schema that can judge it. It reads zod's
// definitions without importing zod, which would not fit in a browser bundle.
import type { Json } from "@daybook/core";
import { ValueError } from "./errors.js";
import { ListSplice, Membership, type Change } from "./state/changes.js";
import type { Tree } from "./state/tree.js";
import { decodeValue } from "./values/decode.js";

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** The part of Standard Schema that a dict uses. */
export interface StandardSchema<Input = unknown> {
  readonly "~standard": {
    readonly validate: (
      value: unknown,
    ) => { readonly issues?: readonly Issue[] | undefined } | Promise<unknown>;
    readonly types?: { readonly input: Input } | undefined;
  };
}

/** A zod object, or a synchronous Standard Schema for each top-level key. */
export type DictSchema = StandardSchema<object> | Readonly<Record<string, StandardSchema>>;

/** Values are never transformed, so the state has the schema's input type. */
export type StateOf<Schema> =
  Schema extends StandardSchema<infer Input>
    ? Input
    : {
        -readonly [Key in keyof Schema]: Schema[Key] extends StandardSchema<infer Input>
          ? Input
          : never;
      };

interface Definition {
  readonly type: string;
  readonly checks?: readonly unknown[];
  readonly shape?: Readonly<Record<string, Part>>;
  readonly catchall?: Part;
  readonly element?: Part;
  readonly keyType?: Part;
  readonly valueType?: Part;
  readonly innerType?: Part;
  readonly getter?: () => Part;
}

type Part = StandardSchema & {
  readonly _zod?: { readonly def: Definition; readonly values?: unknown };
};

/** Throws a ValueError unless the tree, with these changes made, fits the schema where they are. */
export function checkChanges(
  schema: DictSchema,
  tree: Tree,
  changes: readonly (Change | undefined)[],
): void {
  const root = (
    "~standard" in schema ? schema : { _zod: { def: { type: "object", shape: schema } } }
  ) as Part;
  // Once items have moved, an earlier change's index may name another item.
  const hasMoves = changes.some(
    (change, index) => index > 0 && change instanceof ListSplice && !change.isAppend,
  );
  for (const change of changes) if (change) checkChange(root, tree, change, hasMoves);
}

function checkChange(part: Part, tree: Tree, change: Change, hasMoves: boolean): void {
  const { path } = change;
  let depth = 0;
  for (; depth < path.length; depth++) {
    const definition = divisible(part);
    const key = path[depth]!;
    const here = path.slice(0, depth + 1);
    if (!definition || (definition.type === "array" && hasMoves)) break;
    if (depth > 0 && tree.find(path.slice(0, depth)) === undefined) break;
    if (definition.shape) {
      const child = Object.hasOwn(definition.shape, key as string)
        ? definition.shape[key as string]
        : definition.catchall;
      if (!child) return;
      if (child === definition.catchall && tree.find(here) === undefined) return;
      part = child;
      continue;
    }
    // Any item or key of a collection may be absent.
    if (tree.find(here) === undefined) return;
    const keyValue =
      definition.type === "record" && definition.keyType?._zod?.def.type === "string"
        ? String(decodeValue(key))
        : decodeValue(key);
    if (definition.keyType) validate(definition.keyType, keyValue, here);
    part = (definition.element ?? definition.valueType)!;
  }
  const reached = path.slice(0, depth);
  const collection = depth === path.length && !hasMoves ? divisible(part) : undefined;
  if (collection?.element && change instanceof ListSplice) {
    for (let index = change.start; index < change.start + change.count; index++) {
      const item = tree.read([...path, index]);
      if (item !== undefined) validate(collection.element, decodeValue(item), [...path, index]);
    }
  } else if (
    collection?.type === "set" &&
    change instanceof Membership &&
    change.branch.tag === "Set"
  ) {
    if (change.written !== undefined)
      validate(collection.valueType!, decodeValue(change.written), path);
  } else {
    const json = tree.read(reached);
    validate(part, json === undefined ? json : decodeValue(json), reached);
  }
}

/** A container's definition, if its children can be judged each on its own. */
function divisible(part: Part): Definition | undefined {
  const definition = part._zod?.def;
  if (!definition || definition.checks?.length) return undefined;
  const { type, innerType, getter, keyType } = definition;
  if (getter) return divisible(getter());
  if (innerType && type !== "catch") return divisible(innerType);
  // A record over a fixed set of keys needs all of them.
  if (type === "record" && keyType?._zod?.values) return undefined;
  return ["object", "array", "record", "map", "set"].includes(type) ? definition : undefined;
}

function validate(schema: StandardSchema, value: unknown, path: readonly Json[]): void {
  const result = schema["~standard"].validate(value);
  if (result instanceof Promise) throw new ValueError(path, "its schema is asynchronous.");
  const issue = result.issues?.[0];
  if (!issue) return;
  const keys = (issue.path ?? []).map((key) => (typeof key === "object" ? key.key : key) as Json);
  throw new ValueError([...path, ...keys], issue.message);
}
