import { levels } from "@daybook/core";
import { InvalidArgumentError } from "commander";
import { levelFromName, type Scale } from "./dialects/levels.js";

export interface LogsOptions {
  readonly url?: string;
  readonly level?: number;
  readonly levelScale?: Scale;
  readonly name?: readonly string[];
  /** The values asked for, by key. */
  readonly where?: ReadonlyMap<string, readonly string[]>;
  readonly since?: Date;
  readonly until?: Date;
  readonly follow?: boolean;
  readonly format?: string;
  readonly recordsOnly?: boolean;
  readonly json?: boolean;
  readonly color?: boolean;
}

export function parseLevel(text: string): number {
  const level = /^\d+$/.test(text) ? Number(text) : levelFromName(text)?.levelnum;
  if (level !== undefined) return level;
  throw new InvalidArgumentError(`Use a number, or one of: ${Object.keys(levels).join(", ")}.`);
}

export function addNames(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(",")];
}

export function addCondition(text: string, earlier: LogsOptions["where"]): LogsOptions["where"] {
  const equals = text.indexOf("=");
  if (equals < 1) throw new InvalidArgumentError("Write it as key=value.");
  const key = text.slice(0, equals);
  return new Map(earlier).set(key, [...(earlier?.get(key) ?? []), text.slice(equals + 1)]);
}
