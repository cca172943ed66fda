import { evaluate, isError, kindOf, levels, type Logger } from "@daybook/core";
import { requireLogger } from "./require-logger.js";

/** Nest's levels, as Daybook's. */
const nestLevels = {
  verbose: levels.trace,
  debug: levels.debug,
  log: levels.info,
  warn: levels.warn,
  error: levels.error,
  fatal: levels.critical,
} as const;

type NestLevel = keyof typeof nestLevels;
type Fields = Record<string, unknown>;

/** One of Nest's log calls, as the arguments of Daybook's, which loses none of them. */
interface Call {
  readonly message: string | Error;
  readonly details: readonly unknown[];
}

/** Nest's `LoggerService`. */
export interface NestLogger extends Record<
  NestLevel,
  (message: unknown, ...parameters: unknown[]) => void
> {
  /** Leaves out the levels below the highest one listed, unless they are listed too. */
  setLogLevels(levels: NestLevel[]): void;
}

/**
 * A logger for Nest, whose records go to a Daybook logger. Nest's context becomes the tag `context`.
 *
 * @example NestFactory.create(AppModule, { logger: asNestLogger(getLogger("nest")) })
 */
export function asNestLogger(logger: Logger): NestLogger {
  requireLogger(logger, "asNestLogger");
  let listed: readonly number[] = [levels.trace];

  function method(level: number) {
    return (message: unknown, ...parameters: unknown[]) => {
      const isListed = listed.includes(level) || (listed.length > 0 && level > Math.max(...listed));
      if (!isListed || !logger.isEnabled(level)) return;
      const call = readCall(message, parameters, level >= levels.error);
      logger.log(level, call.message, ...call.details);
    };
  }

  return {
    verbose: method(nestLevels.verbose),
    debug: method(nestLevels.debug),
    log: method(nestLevels.log),
    warn: method(nestLevels.warn),
    error: method(nestLevels.error),
    fatal: method(nestLevels.fatal),
    setLogLevels(names) {
      listed = names.map((name) => nestLevels[name]);
    },
  };
}

/** Nest's order is `message, ...anything, [stack], [context]`. Only errors come with a stack. */
function readCall(subject: unknown, parameters: unknown[], mayHaveStack: boolean): Call {
  const rest = [...parameters];
  const takeLast = () => rest.pop() as string;
  const trailingStack = isStack(rest.at(-1)) ? takeLast() : undefined;
  const context = typeof rest.at(-1) === "string" ? takeLast() : undefined;
  const hasStack = mayHaveStack ? typeof rest.at(-1) === "string" : isStack(rest.at(-1));
  const stack = trailingStack ?? (hasStack ? takeLast() : undefined);

  const { message, details } = readSubject(resolve(subject));
  const others = [...details, ...rest.filter((each) => each !== undefined && !isError(each))];
  // Of two arguments with one key, the first keeps it and the other becomes the record's value.
  const filed: unknown[] = rest.filter(isError);
  if (stack !== undefined) filed.push(readStack(stack, message, [...filed, ...others]));
  if (context !== undefined) filed.push({ context });
  for (const other of others) filed.push(isPlainObject(other) ? other : { value: other });
  return { message, details: filed };
}

/** A class stands for its name, and any other function is a lazy message. */
function resolve(subject: unknown): unknown {
  if (typeof subject !== "function") return subject;
  const isClass = Function.prototype.toString.call(subject).startsWith("class ");
  return isClass ? subject.name : evaluate(subject);
}

function readSubject(subject: unknown): Call {
  if (isError(subject)) return { message: subject, details: [] };
  if (typeof subject !== "object") {
    const primitive = subject as string | number | undefined;
    return { message: String(primitive), details: [] };
  }
  try {
    for (const key of isPlainObject(subject) ? ["message", "msg"] : []) {
      const { [key]: message, ...fields } = subject as Fields;
      if (typeof message === "string") return { message, details: [fields] };
    }
  } catch {
    // A getter threw. The record marks that field and keeps the others.
  }
  return { message: "", details: [subject] };
}

/** A stack stands for the call's error, unless the error itself was given. */
function readStack(stack: string, message: string | Error, details: unknown[]): unknown {
  const inFields = details.map((detail) => evaluate(() => (detail as Fields).error));
  const error = [message, ...details, ...inFields].find(isError);
  if (!error) return toError(stack, message as string);
  return evaluate(() => error.stack) === stack ? undefined : { stack };
}

/** Nest's convention is to pass `error.stack`, whose heading still tells the type and message. */
function toError(stack: string, fallbackMessage: string): Error {
  const [heading = ""] = stack.split(/\n\s+at /, 1);
  const [, name = "Error", message = fallbackMessage] = /^([\w$.]+): (.*)/s.exec(heading) ?? [];
  return Object.assign(new Error(message), { name, stack });
}

function isStack(value: unknown): boolean {
  return typeof value === "string" && /\n[ \t]+at .*:\d+/.test(value);
}

/** One with a `toJSON` of its own is a value, since spreading it would show what that hides. */
function isPlainObject(value: unknown): value is Fields {
  if (kindOf(value) !== "Object" || "toJSON" in (value as object)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
