import type { Filter, Handler } from "../handler.js";
import { isError } from "../records/inspect.js";
import { isObject, type Json, type JsonObject } from "../records/json.js";
import { findLevel, nameLevel, resolveLevel, silent, type Level } from "../records/levels.js";
import { noTags, type MutableRecord, type RecordFactory } from "../records/make-record.js";
import { completeRecord, type ReadyMadeRecord } from "../records/ready-made.js";
import type { LogRecord } from "../records/record.js";
import { dispatch } from "./dispatch.js";
import { emit, type Extra } from "./emit.js";
import { levelOf } from "./level-of.js";
import { planVersion } from "./plan.js";
import { getRegistry, type ErrorListener } from "./registry.js";
import { reportError } from "./report.js";
import { getPlan } from "./routing.js";
import { change, type LoggerSettings } from "./settings.js";
import { bindTags } from "./tags.js";
import { climb, levelsOf, type LoggerNode } from "./tree.js";

/** A level's method. It may be passed on alone, as in `promise.catch(log.error)`. */
export type LogMethod = (message: unknown, fields?: unknown, ...further: unknown[]) => void;

/** The one Logger that stands for a node. One that an older copy of the package made is replaced. */
export function loggerOf(node: LoggerNode): Logger {
  if ((node.loggerVersion ?? 0) < planVersion) {
    node.logger = new Logger(node);
    node.loggerVersion = planVersion;
  }
  return node.logger as Logger;
}

/** An entry in winston's form is its own fields, but for the two that the record has taken. */
function withoutEntryKeys(record: MutableRecord): void {
  const { level, message, ...tags } = record.tags;
  record.tags = tags;
}

/** A named source of records. Get one from `getLogger`. */
export class Logger {
  readonly #node: LoggerNode;
  readonly #tags: JsonObject;

  /** @internal */
  constructor(node: LoggerNode, tags: JsonObject = noTags) {
    this.#node = node;
    this.#tags = tags;
  }

  /** Small enough for the engine to inline, which reduces a disabled call to one comparison. */
  #logAt(level: string, levelnum: number, given: readonly unknown[], extra?: Extra): void {
    if (this.#node.threshold <= levelnum || extra) {
      emit(this.#node, this.#tags, level, levelnum, given, extra);
    }
  }

  trace: LogMethod = (...given) => this.#logAt("trace", 5, given);
  debug: LogMethod = (...given) => this.#logAt("debug", 10, given);
  /**
   * Logs text, an error, or what a function returns; the function is called only if the level is
   * enabled. `fields` is an error, or an object whose keys become tags, but for `topic`, `value`,
   * `error` and a `timestamp` that is a Date. Further arguments are filed in the same way. The
   * other levels' methods work alike.
   */
  info: LogMethod = (...given) => this.#logAt("info", 20, given);
  notice: LogMethod = (...given) => this.#logAt("notice", 30, given);
  warn: LogMethod = (...given) => this.#logAt("warn", 40, given);
  error: LogMethod = (...given) => this.#logAt("error", 50, given);
  critical: LogMethod = (...given) => this.#logAt("critical", 60, given);
  alert: LogMethod = (...given) => this.#logAt("alert", 70, given);
  emergency: LogMethod = (...given) => this.#logAt("emergency", 80, given);

  /**
   * Logs at any level, which may come with the message and the fields in one object, as in winston.
   * An unknown level is reported, and the record is logged at info.
   */
  log: {
    <Entry extends { readonly level: Level; readonly message?: unknown }>(entry: Entry): void;
    (level: Level, ...given: Parameters<LogMethod>): void;
  } = (first: Level | object, ...given: unknown[]) => {
    const { levels } = getPlan(this.#node);
    let level = first as Level;
    let extra: Extra | undefined;
    try {
      if (given.length === 0 && isObject(first)) {
        const { level: named, message = "" } = first;
        [level, given] = [named as Level, isError(first) ? [first] : [message, first]];
        extra = { amend: withoutEntryKeys };
      }
      resolveLevel(level, levels);
    } catch (error) {
      reportError(error);
      // What stood alone was no level, so it is the message.
      if (given.length === 0) given = [first];
      level = "info";
    }
    const levelnum = resolveLevel(level, levels);
    if (levelnum !== silent) this.#logAt(nameLevel(level, levels), levelnum, given, extra);
  };

  /** Logs at error, then throws the error given, or else an Error with the message. */
  fail: (...given: Parameters<LogMethod>) => never = (...given) =>
    this.#logAt("error", 50, given, { fails: true }) as never;

  /**
   * Logs a record that was read back, received or built by hand. It keeps the record's own time,
   * name and tags, and fills in what is missing. This logger's levels, filters and redaction apply.
   */
  logRecord(record: ReadyMadeRecord): void {
    try {
      const { routes, levels, redact } = getPlan(this.#node);
      const whole = completeRecord(record, { name: this.name, levels, redact });
      if (whole.levelnum !== silent) dispatch(whole, routes);
      // An unknown level is reported, once the record is safe.
      resolveLevel(record.levelnum ?? record.level ?? 0, levels);
    } catch (error) {
      reportError(error);
    }
  }

  /** @internal A released copy of the package calls this on the loggers that copies share. */
  relayRecord(record: LogRecord, annotate: (redacted: LogRecord) => LogRecord): void {
    try {
      const { routes, levels, redact } = getPlan(this.#node);
      const whole = redact ? completeRecord(record, { name: this.name, levels, redact }) : record;
      if (whole.levelnum !== silent) dispatch(annotate(whole), routes);
    } catch (error) {
      reportError(error);
    }
  }

  /** @internal */
  get treeNode(): LoggerNode {
    return this.#node;
  }

  /** A view of this logger that adds the tags to each record. It shares the logger's settings. */
  with(tags: object): Logger {
    return new Logger(this.#node, bindTags(this.#tags, tags, getPlan(this.#node).serializers));
  }

  get name(): string {
    return this.#node.name;
  }

  /** The name of the level that is set on this logger itself, if any. */
  get level(): string | undefined {
    const level = levelOf(this.#node);
    return level === undefined ? level : nameLevel(level, levelsOf(this.#node));
  }
  set level(level: Level | undefined) {
    this.configure({ level });
  }

  /** Whether records climb on to this logger's ancestors. */
  get propagate(): boolean {
    return this.#node.settings.propagate ?? true;
  }
  set propagate(propagate: boolean) {
    this.configure({ propagate });
  }

  /** Calls on this logger at this level and above throw after logging, even when filtered out. */
  get throwAt(): Level | undefined {
    return this.#node.settings.throwAt;
  }
  set throwAt(throwAt: Level | undefined) {
    this.configure({ throwAt });
  }

  /** The names of the loggers that are passed the records that this one accepts. */
  get children(): readonly string[] {
    return this.#node.settings.children ?? [];
  }
  set children(children: readonly string[]) {
    this.configure({ children });
  }

  /** This logger's own handlers, by name. */
  get handlers(): Readonly<Record<string, Handler>> {
    return { ...this.#node.settings.handlers };
  }

  /** This logger's own filters. */
  get filters(): readonly Filter[] {
    return this.#node.settings.filters ?? [];
  }

  /** Changes the settings given, all or nothing, and keeps the others. */
  configure(settings: LoggerSettings): void {
    change(this.#node.tree, { [this.#node.name]: settings });
  }

  /** Sets the level, or with `undefined` unsets it. */
  setLevel(level: Level | undefined): void {
    this.configure({ level });
  }

  /** Adds a level for this logger and its descendants. */
  addLevel(name: string, number: number): void {
    this.configure({ levels: { [name]: number } });
  }

  /** Sets the factory that adds attributes to the records of this logger and its descendants. */
  setRecord(record: RecordFactory | undefined): void {
    this.configure({ record });
  }

  /** Adds a handler and returns its name. One that already has that name is replaced and closed. */
  addHandler(handler: Handler, name?: string): string {
    let number = 0;
    while (number in this.handlers) number++;
    name ??= `${number}`;
    this.configure({ handlers: { ...this.handlers, [name]: handler } });
    return name;
  }

  /** Removes a handler, given by name or as itself, and closes it unless another logger has it. */
  removeHandler(handler: string | Handler): void {
    const kept = Object.entries(this.handlers).filter((entry) => !entry.includes(handler));
    this.configure({ handlers: Object.fromEntries(kept) });
  }

  /** Adds a filter. A record that it refuses goes no further than this logger. */
  addFilter(filter: Filter): void {
    this.configure({ filters: [...this.filters, filter] });
  }

  removeFilter(filter: Filter): void {
    this.configure({ filters: this.filters.filter((other) => other !== filter) });
  }

  /** Whether this is the root, or the default logger that stands as the root. */
  isRoot(): boolean {
    return this.name === this.#node.tree.top;
  }

  /** Whether this logger has a level of its own, other than `not_set`. */
  isSet(): boolean {
    return !!levelOf(this.#node);
  }

  /** Whether a record at this level would reach some handler. */
  isEnabled(level: Level): boolean {
    const { threshold, levels } = getPlan(this.#node);
    const levelnum = findLevel(level, levels) ?? silent;
    return levelnum !== silent && levelnum >= threshold;
  }

  /**
   * Listens for Daybook's own troubles, such as a failing handler, and returns a function that
   * stops listening. There is one such event for the whole program, whichever logger is asked.
   */
  on(_event: "error", listener: ErrorListener): () => void {
    getRegistry().listeners.add(listener);
    return () => this.off(_event, listener);
  }

  off(_event: "error", listener: ErrorListener): void {
    getRegistry().listeners.delete(listener);
  }

  /** The logger in short: its name, the level in force, and the handlers on its records' way up. */
  toJSON(): { name: string; level: string; handlers: string[] } {
    const nodes = climb(this.#node);
    return {
      name: this.name,
      level: nameLevel(nodes.map(levelOf).find(Boolean) ?? 0, levelsOf(this.#node)),
      handlers: nodes.flatMap((node) => Object.keys(node.settings.handlers ?? {})),
    };
  }

  /** @internal What `console.log` shows on Node. */
  [Symbol.for("nodejs.util.inspect.custom")](
    _depth: number,
    options: object,
    inspect?: (value: object, options: object) => string,
  ): unknown {
    return inspect ? `Logger ${inspect(this.toJSON(), options)}` : this.toJSON();
  }

  /** @internal For an adapter that has other calling rules than the levels' methods. */
  logAdapted(level: string, levelnum: number, message: string, fields: object, extra: Extra): void {
    this.#logAt(level, levelnum, [message, fields], extra);
  }

  /** @internal The number that this logger has for a level's name, if any. */
  findLevel(level: Level): number | undefined {
    return findLevel(level, getPlan(this.#node).levels);
  }

  /** @internal Whether a serializer is set for the field. */
  hasSerializer(key: string): boolean {
    return getPlan(this.#node).serializers?.has(key) ?? false;
  }

  /** @internal Logs immutable JSON at info. It is never cut, walked or redacted. */
  logVerbatim(message: string, value: Json, topic?: string): void {
    this.#logAt("info", 20, [message, { topic }], {
      fails: false,
      amend: (record) => Object.assign(record, { value, verbatim: true }),
    });
  }

  /** @internal Whether this logger's redaction hides the path's last key. */
  isRedacted(path: readonly string[]): boolean {
    return !!getPlan(this.#node).redact?.(path);
  }
}
