import type { KeyPath } from "./config-error.js";
import { maxDepth } from "./limits.js";

export type Environment = Readonly<Record<string, string | undefined>>;
export type Complain = (path: KeyPath, message: string) => void;

const variable = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^{}]*))?\}/g;

/** A map of settings, as opposed to a list, a class's instance or a ready handler. */
export function isSettings(value: unknown): value is Record<string, unknown> {
  if (Object.prototype.toString.call(value) !== "[object Object]") return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return isPlain && typeof (value as { handle?: unknown }).handle !== "function";
}

/**
 * A copy with `${NAME}` and `${NAME:-fallback}` replaced in every value but formats. It works on
 * parsed data, so that whatever a variable holds stays one value and cannot add settings.
 */
export function expandVariables(data: unknown, environment: Environment, complain: Complain) {
  let tooDeep = false;

  function expandText(text: string, path: KeyPath): string {
    return text.replace(variable, (whole, escaped: string, name: string, fallback?: string) => {
      if (escaped) return whole.slice(1);
      const value = Object.hasOwn(environment, name) ? environment[name] : undefined;
      if (fallback !== undefined) return value || fallback;
      if (value === undefined) {
        const advice = `Set it, or give a fallback: \${${name}:-value}.`;
        complain(path, `The environment variable ${name} is not set. ${advice}`);
      }
      return value ?? whole;
    });
  }

  function expand(value: unknown, path: KeyPath): unknown {
    if (!tooDeep && path.length > maxDepth) {
      complain(path.slice(0, 3), `This contains itself, or is nested over ${maxDepth} deep.`);
      tooDeep = true;
    }
    if (tooDeep) return undefined;
    if (typeof value === "string") return isFormat(path) ? value : expandText(value, path);
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, index]));
    if (!isSettings(value)) return value;
    const entries = Object.entries(value).map(([key, item]) => [key, expand(item, [...path, key])]);
    return Object.fromEntries(entries) as unknown;
  }

  return expand(data, []);
}

function isFormat(path: KeyPath): boolean {
  return /^(timestamp[-_]?)?format$/i.test(String(path.at(-1)));
}
