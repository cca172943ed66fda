// Joins the flags with the `--options` module. A flag wins over the module, and origins add up.
import type { Retention } from "@daybook/dict";
import type { DictRules, ServerOptions } from "@daybook/server";
import { CommandError, exitCodes } from "../../command-error.js";
import { collectorOptions } from "./collector-flags.js";
import type { ServeOptions } from "./options.js";
import type { ModuleOptions } from "./options-module.js";

export function joinOptions(flags: ServeOptions, fromModule: ModuleOptions): ModuleOptions {
  const { allowedOrigins = [] } = fromModule;
  if (!Array.isArray(allowedOrigins)) {
    throw new CommandError(`allowedOrigins in ${flags.options} must be a list.`, exitCodes.usage);
  }
  return {
    ...fromModule,
    ...withoutUndefined(collectorOptions(flags)),
    inspector: flags.inspector && (fromModule.inspector ?? true),
    allowedOrigins: [...(allowedOrigins as string[]), ...(flags.allowOrigin ?? [])],
    rules: withRetention(fromModule.rules, flags.retain),
    limits: {
      ...fromModule.limits,
      ...withoutUndefined({
        connections: flags.maxConnections,
        requestsPerSecond: flags.maxRate,
        recordsPerSecond: flags.maxRate,
      }),
    },
  };
}

/** `--retain` holds for the dicts whose rules name no `retain` of their own. */
function withRetention(
  rules: ServerOptions["rules"],
  retain: Retention | undefined,
): ServerOptions["rules"] {
  if (retain === undefined) return rules;
  // Spreading a promise would hide it from the server's check, and so drop its rules.
  const add = (own: DictRules | undefined) =>
    own instanceof Promise ? own : { ...own, retain: own?.retain ?? retain };
  return typeof rules === "function" ? (dict) => add(rules(dict)) : add(rules);
}

function withoutUndefined<Fields extends object>(fields: Fields): Partial<Fields> {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given) as Partial<Fields>;
}
