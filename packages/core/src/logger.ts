import { dispatch } from "./dispatch.js";
import { bindTags, emit, type Extra } from "./emit.js";
import type { Handler } from "./handler.js";
import type { Json, JsonObject } from "./json.js";
import { findLevel, nameLevel, resolveLevel, type Level } from "./levels.js";
import { noTags, type RecordFactory } from "./make-record.js";
import type { LogRecord } from "./record.js";
import { getRegistry, type ErrorListener } from "./registry.js";
import { reportError } from "./report.js";
import { getPlan, levelOf } from "./routing.js";
import { change, type LoggerSettings } from "./settings.js";
import { snapshotFields } from "./snapshot.js";
import { levelsOf, type LoggerNode } from "./tree.js";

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
  #logAt(level: string, levelnum: number, message: unknown, fields: unknown, extra?: Extra): void {
    if (this.#node.threshold <= levelnum || extra)
      emit(this.#node, this.#tags, level, levelnum, message, fields, extra);
  }

  trace(message: unknown, fields?: unknown): void {
    this.#logAt("trace", 5, message, fields);
  }
  debug(message: unknown, fields?: unknown): void {
    this.#logAt("debug", 10, message, fields);
  }
  /**
   * Logs text, an error, or what a function returns; the function is called only if the level is
   * enabled. `fields` is an error, or an object whose keys become tags, but for `topic`, `value`,
   * `error` and a `timestamp` that is a Date. The other levels' methods work alike.
   */
  info(message: unknown, fields?: unknown): void {
    this.#logAt("info", 20, message, fields);
  }
  notice(message: unknown, fields?: unknown): void {
    this.#logAt("notice", 30, message, fields);
  }
  warn(message: unknown, fields?: unknown): void {
    this.#logAt("warn", 40, message, fields);
  }
  error(message: unknown, fields?: unknown): void {
    this.#logAt("error", 50, message, fields);
  }
  critical(message: unknown, fields?: unknown): void {
    this.#logAt("critical", 60, message, fields);
  }
  alert(message: unknown, fields?: unknown): void {
    this.#logAt("alert", 70, message, fields);
  }
  emergency(message: unknown, fields?: unknown): void {
    this.#logAt("emergency", 80, message, fields);
  }

  /** Logs at any level. An unknown one is reported, and the record is logged at info. */
  log(level: Level, message: unknown, fields?: unknown): void {
    const { levels } = getPlan(this.#node);
    try {
      resolveLevel(level, levels);
    } catch (error) {
      reportError(error);
      level = "info";
    }
    this.#logAt(nameLevel(level, levels), resolveLevel(level, levels), message, fields);
  }

  /** Logs at error, then throws the error given, or else an Error with the message. */
  fail(message: unknown, fields?: unknown): never;
  fail(message: unknown, fields?: unknown): void {
    this.#logAt("error", 50, message, fields, "fail");
  }

  /** A view of this logger that adds the tags to each record. It shares the logger's settings. */
  with(tags: object): Logger {
    return new Logger(this.#node, bindTags(this.#tags, tags));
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
    const { routes, levels } = getPlan(this.#node);
    return routes.some((route) => findLevel(level, levels)! >= route.threshold);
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

  /** @internal Routes a ready-made record as if this logger had made it, with its redaction. */
  logRecord(record: LogRecord): void {
    const { routes, redact } = getPlan(this.#node);
    if (redact) {
      record = {
        ...record,
        ...snapshotFields(
          { error: record.error, value: record.verbatim ? undefined : record.value },
          redact,
        ),
        tags: snapshotFields(record.tags, redact),
      };
    }
    dispatch(record, routes);
  }

  /** @internal Logs immutable JSON at info. It is never cut, walked or redacted. */
  logVerbatim(message: string, value: Json, topic?: string): void {
    this.#logAt("info", 20, message, { topic }, { value, verbatim: true });
  }

  /** @internal Whether this logger's redaction hides the path's last key. */
  isRedacted(path: readonly string[]): boolean {
    return !!getPlan(this.#node).redact?.(path);
  }
}
