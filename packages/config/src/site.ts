import type { Handler, LevelTable } from "@daybook/core";
import type { ZodMiniType } from "zod/mini";
import type { KeyPath } from "./config-error.js";
import { maxProblems } from "./limits.js";
import { describeUnknown, findSpelling, plainSpelling } from "./nearest-name.js";
import type { ConfigOptions } from "./options.js";
import { isSettings } from "./variables.js";

/** What all parts of one reading of a configuration share. */
export interface Reading {
  readonly options: ConfigOptions;
  /** Users' factories may have side effects, so a trial puts inert stand-ins in their place. */
  readonly isTrial: boolean;
  readonly problems: { path: KeyPath; message: string }[];
  /** What the configuration says that has no effect. */
  readonly notes: { path: KeyPath; message: string }[];
  /** What users' factories made, to be closed if the configuration is refused after all. */
  readonly made: Handler[];
  levels: LevelTable;
}

/** A zod schema, or a function that reads a part and complains of what is wrong with it. */
export type Field<Value = unknown> = ZodMiniType<Value> | ((site: Site) => Value | undefined);
export type Shape = Readonly<Record<string, Field>>;
type ValueOf<Of> = Of extends (site: Site) => infer Value
  ? Exclude<Value, undefined>
  : Of extends ZodMiniType<infer Value>
    ? Value
    : never;

/** A shape's values. What was left out, or left empty, is absent. */
export type Settings<Of extends Shape, Needed extends keyof Of = never> = {
  [Key in keyof Of]?: ValueOf<Of[Key]>;
} & { [Key in Needed]: ValueOf<Of[Key]> };

export interface ShapeRules<Of extends Shape, Needed extends keyof Of> {
  readonly required?: readonly Needed[];
  /** Other names for keys. */
  readonly aliases?: Readonly<Record<string, keyof Of & string>>;
}

const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** A part of a configuration, and where it stands. Reading goes on past a problem, to find all. */
export class Site {
  constructor(
    readonly value: unknown,
    readonly path: KeyPath,
    readonly reading: Reading,
  ) {}

  complain(message: string): undefined {
    this.reading.problems.push({ path: this.path, message });
  }

  /** The same place with another value, such as what is left once a key is dealt with. */
  holding(value: unknown): Site {
    return new Site(value, this.path, this.reading);
  }

  at(key: PropertyKey, value?: unknown): Site {
    return new Site(value, [...this.path, key], this.reading);
  }

  /** A map's keys and parts. A key with nothing after it counts as an empty map. */
  entries(): [string, Site][] {
    if (isSettings(this.value)) {
      return Object.entries(this.value).map(([key, value]) => [key, this.at(key, value)]);
    }
    if (this.value != null) this.complain("Expected a map of keys and values.");
    return [];
  }

  /** A list's items. Anything else counts as a list of one. */
  items(): Site[] {
    if (!Array.isArray(this.value)) return [this];
    return this.value.map((item, index) => this.at(index, item));
  }

  /** The part under a key, however it is spelt, without checking the others. */
  peek(name: string): Site | undefined {
    const entries = isSettings(this.value) ? this.entries() : [];
    const found = entries.find(([key]) => plainSpelling(key) === plainSpelling(name))?.[1];
    return found?.value == null ? undefined : found;
  }

  parse<Value>(field: Field<Value>): Value | undefined {
    // Each search for a nearest name reads all the names, and no more would be listed.
    if (this.reading.problems.length > 2 * maxProblems) return undefined;
    if (typeof field === "function") return field(this);
    const result = field.safeParse(this.value);
    for (const { path, message } of result.error?.issues ?? []) {
      this.reading.problems.push({ path: [...this.path, ...path], message });
    }
    return result.data;
  }

  /** A map's values by a shape's names, or undefined if anything in it is wrong. */
  read<Of extends Shape, Needed extends keyof Of & string = never>(
    shape: Of,
    { required = [], aliases = {} }: ShapeRules<Of, Needed> = {},
  ): Settings<Of, Needed> | undefined {
    const problemsBefore = this.reading.problems.length;
    const isSound = () => this.reading.problems.length === problemsBefore;
    const names = [...Object.keys(shape), ...Object.keys(aliases)];
    const settings: Record<string, unknown> = {};
    for (const [key, site] of this.entries()) {
      const spelling = findSpelling(key, names);
      const name = spelling && (aliases[spelling] ?? spelling);
      if (!name) site.complain(describeUnknown("key", key, names.map(snakeCase)));
      else if (name in settings) site.complain(`"${snakeCase(name)}" is given twice.`);
      else if (site.value != null) settings[name] = site.parse(shape[name]!);
    }
    // A key that seems to be missing is more likely the misspelt one.
    if (!isSound()) return undefined;
    for (const name of required) {
      if (!(name in settings)) this.complain(`The key "${snakeCase(name)}" is missing.`);
    }
    const isComplete = required.every((name) => settings[name] !== undefined);
    return isComplete ? (settings as Settings<Of, Needed>) : undefined;
  }

  /** Runs code that checks its own options, and turns a throw into a problem here. */
  attempt<Result>(make: () => Result): Result | undefined {
    try {
      return make();
    } catch (error) {
      return this.complain(error instanceof Error ? error.message : String(error));
    }
  }
}

/** A reader that checks a shape, and makes something of its values. */
export function shaped<Of extends Shape, Made, Needed extends keyof Of & string = never>(
  shape: Of,
  rules: ShapeRules<Of, Needed>,
  make: (settings: Settings<Of, Needed>, site: Site) => Made,
): (site: Site) => Made | undefined {
  return (site) => {
    const settings = site.read(shape, rules);
    return settings && site.attempt(() => make(settings, site));
  };
}
