import { flush, snapshotFields, type Logger } from "@daybook/core";
import { requireLogger } from "../require-logger.js";
import { ChildRules, copyFields, type Fields, type PinoChildOptions } from "./child-rules.js";
import { finishRecord } from "./finish-record.js";
import { findPinoLevel, toDaybookLevel, type PinoLevel, type PinoLevelTable } from "./levels.js";
import { withPrivateSymbols } from "./private-symbols.js";
import { readCall } from "./read-call.js";

/** One of pino's log methods: `[fields or error], [message], ...values`. */
export type PinoLogMethod = (...parameters: unknown[]) => void;

/** The part of pino's logger that frameworks and applications call. */
export interface PinoLogger {
  /** The Daybook logger's level, until one is set here or on an ancestor. */
  level: PinoLevel;
  readonly levelVal: number;
  readonly levels: PinoLevelTable;
  readonly msgPrefix: string | undefined;
  trace: PinoLogMethod;
  debug: PinoLogMethod;
  info: PinoLogMethod;
  warn: PinoLogMethod;
  error: PinoLogMethod;
  /** Logs at critical. */
  fatal: PinoLogMethod;
  silent: PinoLogMethod;
  child(bindings: object, options?: PinoChildOptions): PinoLogger;
  bindings(): Record<string, unknown>;
  setBindings(bindings: object): void;
  isLevelEnabled(level: PinoLevel): boolean;
  flush(callback?: (error?: Error) => void): void;
}

/**
 * A logger with pino's interface and calling rules, whose records go to a Daybook logger.
 *
 * @example Fastify({ loggerInstance: asPino(getLogger("http")) })
 */
export function asPino(logger: Logger): PinoLogger {
  requireLogger(logger, "asPino");
  return new PinoView(logger, new ChildRules(logger));
}

type CallTest = (parameters: readonly unknown[]) => boolean;

/** Has a logger of `asPino`, and its later children, ignore some calls. Any other is left alone. */
export function leaveOutCalls(logger: PinoLogger, isLeftOut: CallTest): void {
  if (logger instanceof PinoView) logger.isLeftOut = isLeftOut;
}

const Base = /* @__PURE__ */ withPrivateSymbols();

class PinoView extends Base implements PinoLogger {
  declare isLeftOut?: CallTest;
  readonly #parent: PinoView | undefined;
  readonly #rules: ChildRules;
  /** The Daybook logger, with the bindings as its tags. */
  #logger: Logger;
  #ownBindings: Fields | undefined;
  #ownLevel: number | undefined;

  constructor(logger: Logger, rules: ChildRules, parent?: PinoView) {
    super();
    this.#logger = logger;
    this.#rules = rules;
    this.#parent = parent;
    if (parent?.isLeftOut) this.isLeftOut = parent.isLeftOut;
  }

  trace(...parameters: unknown[]): void {
    this.#log("trace", parameters);
  }
  debug(...parameters: unknown[]): void {
    this.#log("debug", parameters);
  }
  info(...parameters: unknown[]): void {
    this.#log("info", parameters);
  }
  warn(...parameters: unknown[]): void {
    this.#log("warn", parameters);
  }
  error(...parameters: unknown[]): void {
    this.#log("error", parameters);
  }
  fatal(...parameters: unknown[]): void {
    this.#log("fatal", parameters);
  }
  silent(): void {}

  child(bindings: object, options?: PinoChildOptions): PinoLogger {
    if (!bindings) throw new TypeError("child needs an object of bindings, even an empty one.");
    const rules = options ? this.#rules.extend(options) : this.#rules;
    const child = new PinoView(this.#logger, rules, this);
    child.setBindings(options?.formatters?.bindings?.(bindings as Fields) ?? bindings);
    // Fastify passes an empty level for a route that has none of its own.
    if (options?.level) child.level = options.level;
    if (rules.hasCustomLevels) child.#addCustomMethods();
    return child;
  }

  bindings(): Fields {
    const bindings = { ...this.#parent?.bindings(), ...this.#ownBindings };
    const redact = this.#rules.hides;
    return redact ? snapshotFields(bindings, { redact }) : bindings;
  }

  setBindings(bindings: object): void {
    const added = copyFields(bindings);
    this.#rules.serialize(added);
    this.#ownBindings = this.#ownBindings ? { ...this.#ownBindings, ...added } : added;
    this.#logger = this.#logger.with(added);
  }

  get level(): PinoLevel {
    return this.levels.labels[this.levelVal] ?? "silent";
  }
  set level(level: PinoLevel) {
    const number = findPinoLevel(level, this.levels);
    if (number === undefined) {
      const known = [...Object.keys(this.levels.values), "silent"].join(", ");
      throw new RangeError(`Unknown level "${level}". Use one of: ${known}.`);
    }
    this.#ownLevel = number;
  }

  get levelVal(): number {
    const enabled = () =>
      Object.entries(this.levels.values).filter(([name]) => this.#isEnabled(name));
    return this.#chosenLevel() ?? Math.min(...enabled().map(([, number]) => number));
  }

  get levels(): PinoLevelTable {
    return this.#rules.levels;
  }

  get msgPrefix(): string | undefined {
    return this.#rules.prefix || undefined;
  }

  /**
   * Fastify lays these over its own. Its serializer for errors copies every field, an HTTP client's
   * credentials among them, so errors are left for Daybook to shorten.
   */
  get serializers(): Record<string, (value: unknown) => unknown> {
    return { err: (error) => error };
  }

  isLevelEnabled(level: PinoLevel): boolean {
    const number = findPinoLevel(level, this.levels);
    return (
      number === Infinity || (number !== undefined && this.#isEnabled(this.levels.labels[number]!))
    );
  }

  flush(callback?: (error?: Error) => void): void {
    // With no callback, a failure has still been reported by the handler that met it.
    flush().then(
      () => callback?.(),
      (error: Error) => callback?.(error),
    );
  }

  /** The level that was set on this view or its nearest ancestor, if any. */
  #chosenLevel(): number | undefined {
    return this.#ownLevel ?? (this.#parent && this.#parent.#chosenLevel());
  }

  #isEnabled(name: string, chosen = this.#chosenLevel()): boolean {
    if (chosen !== undefined) return this.levels.values[name]! >= chosen;
    return this.#logger.isEnabled(toDaybookLevel(name, this.levels, this.#logger).levelnum);
  }

  #log(name: string, parameters: unknown[]): void {
    const chosen = this.#chosenLevel();
    if (!this.#isEnabled(name, chosen) || this.isLeftOut?.(parameters)) return;
    const call = readCall(parameters, this.#rules);
    const { level, levelnum } = toDaybookLevel(name, this.levels, this.#logger);
    this.#logger.logAdapted(level, levelnum, call.message ?? "", call.fields, {
      unfiltered: chosen !== undefined,
      amend: (record, rules) => finishRecord(record, call, rules, this.#rules.hides),
    });
  }

  #addCustomMethods(): void {
    for (const name of Object.keys(this.levels.values)) {
      if (name in this) continue;
      Object.assign(this, { [name]: (...parameters: unknown[]) => this.#log(name, parameters) });
    }
  }
}
