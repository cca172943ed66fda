import { sharedState, type Handler } from "@daybook/core";
import type { Authenticator, Transform } from "@daybook/transports";

/** What a factory is told besides its settings. */
export interface FactoryContext {
  /** The name of the store that it is for. */
  readonly name: string;
  /** Makes a path absolute, starting from the configuration file's folder. */
  resolvePath(path: string): string;
}

/** Given every key of its map but `type`, as written. To refuse them, it throws. */
export type Factory<Settings, Made> = (settings: Settings, context: FactoryContext) => Made;

/** A Standard Schema that checks synchronously, such as one of zod's. */
export interface SettingsSchema<Settings> {
  readonly "~standard": {
    validate(value: unknown): unknown;
    readonly types?: { readonly output: Settings } | undefined;
  };
}

export interface RegisterOptions<Settings> {
  /** Checks the settings before any factory runs, so that an error gives the line of its key. */
  readonly schema?: SettingsSchema<Settings>;
}

export interface CustomType extends RegisterOptions<unknown> {
  readonly factory: Factory<never, unknown>;
}

type Kind = "store" | "authenticator" | "transform";

/** Kept on the global object, like the loggers, so that two copies of the package share them. */
export function customTypes(kind: Kind): Map<string, CustomType> {
  return sharedState(`daybook.config.${kind}.1`, () => new Map<string, CustomType>());
}

/**
 * Adds a type of store, or replaces one. The factory returns a handler, or just a function that
 * takes records. The store's `level` is applied for it.
 */
export function registerHandler<Settings = Record<string, unknown>>(
  type: string,
  factory: Factory<Settings, Handler | Handler["handle"]>,
  options?: RegisterOptions<Settings>,
): void {
  register("store", type, { ...options, factory });
}

/** Adds a type of authenticator, or replaces one. */
export function registerAuthenticator<Settings = Record<string, unknown>>(
  type: string,
  factory: Factory<Settings, Authenticator>,
  options?: RegisterOptions<Settings>,
): void {
  register("authenticator", type, { ...options, factory });
}

/** Adds a type of transform, which a network store's `transform` may name, or replaces one. */
export function registerTransform<Settings = Record<string, unknown>>(
  type: string,
  factory: Factory<Settings, Transform>,
  options?: RegisterOptions<Settings>,
): void {
  register("transform", type, { ...options, factory });
}

function register(kind: Kind, name: string, type: CustomType): void {
  if (typeof name !== "string" || name === "" || typeof type.factory !== "function") {
    throw new TypeError(
      `To register a type of ${kind}, give its name and then a factory function.`,
    );
  }
  customTypes(kind).set(name, type);
}
