// The parts of a schema. This reads zod's definitions without importing zod, which would not fit
// in a browser bundle.
import { getOrInsert } from "@daybook/replica/internal";

export interface Issue {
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

export interface Definition {
  readonly type: string;
  readonly checks?: readonly { readonly _zod: { readonly def: { readonly check: string } } }[];
  readonly shape?: Readonly<Record<string, Part>>;
  readonly catchall?: Part;
  readonly element?: Part;
  readonly keyType?: Part;
  readonly valueType?: Part;
  readonly innerType?: Part;
  readonly getter?: () => Part;
}

/** @keepNames They are zod's. */
interface ParseContext {
  readonly async: false;
}

interface Parsed {
  readonly value: unknown;
  readonly issues: readonly Issue[];
}

/** @keepNames They are zod's. */
interface Internals {
  readonly def: Definition;
  readonly values?: unknown;
  readonly constr: new (definition: Definition) => ZodPart;
  /** Checks the type and the children, but not the rules on the value as a whole. */
  parse(input: Parsed, context: ParseContext): Parsed;
}

export type Part = StandardSchema & { readonly _zod?: Internals };
/** @keepNames They are zod's. */
export type ZodPart = StandardSchema & { readonly _zod: Internals };

/** A container whose children can be judged each on its own. */
export interface Division {
  readonly definition: Definition;
  /** The container and those of its wrappers that have a refinement or a length rule. */
  readonly ruled: readonly ZodPart[];
}

const containers = ["object", "array", "record", "map", "set"];

export function divide(part: Part, outer: readonly ZodPart[] = []): Division | undefined {
  const definition = part._zod?.def;
  if (!definition) return undefined;
  const { type, checks, innerType, getter, keyType } = definition;
  const ruled = checks?.length ? [...outer, part as ZodPart] : outer;
  if (getter) return divide(getter(), ruled);
  if (innerType && type !== "catch") return divide(innerType, ruled);
  // A record over a fixed set of keys needs all of them.
  if (type === "record" && keyType?._zod?.values) return undefined;
  return containers.includes(type) ? { definition, ruled } : undefined;
}

export function hasOnlyLengthRules({ _zod: { def } }: ZodPart): boolean {
  return def.checks!.every((check) => /length|size/.test(check._zod.def.check));
}

const rulesByPart = /* @__PURE__ */ new WeakMap<ZodPart, StandardSchema>();

/** A container's own rules alone. zod passes them over while any child is of the wrong type. */
export function rulesOf(part: ZodPart): StandardSchema {
  return getOrInsert(rulesByPart, part, () => {
    const rules = new part._zod.constr(part._zod.def);
    rules._zod.parse = (input) => input;
    return rules;
  });
}
