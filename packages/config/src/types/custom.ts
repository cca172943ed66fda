import { resolvePath } from "#platform";
import type { Handler } from "@daybook/core";
import type { Authenticator, Transform } from "@daybook/transports";
import { level } from "../fields.js";
import { customTypes, type CustomType } from "../registry.js";
import type { Site } from "../site.js";
import type { Types } from "../typed.js";
import type { Store } from "./store.js";

interface Validation {
  readonly value?: unknown;
  readonly issues?: readonly {
    readonly message: string;
    readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
  }[];
}

export function customStoreTypes(): Types<Store> {
  return readersFor("store", (type, site) => {
    const ownLevel = site.peek("level")?.parse(level);
    const result = run(type, site, () => {});
    if (!result) return undefined;
    const { made } = result;
    const handler = (typeof made === "function" ? { handle: made } : made) as Handler | undefined;
    if (typeof handler?.handle !== "function") {
      return site.complain("Its factory must return a handler, with a handle method, at once.");
    }
    site.reading.made.push(handler);
    // The handler itself is kept, since `getHandler` must give its other methods too.
    const withLevel = () =>
      Object.defineProperty(handler, "level", { value: ownLevel, writable: true });
    return site.attempt(() => ({ handler: ownLevel === undefined ? handler : withLevel() }));
  });
}

export function customAuthenticatorTypes(): Types<Authenticator> {
  return readersFor("authenticator", functionReader<Authenticator>("request"));
}

export function customTransformTypes(): Types<Transform> {
  return readersFor("transform", functionReader<Transform>("record"));
}

function functionReader<Made>(parameter: string) {
  return (type: CustomType, site: Site): Made | undefined => {
    const result = run(type, site, () => {});
    if (!result || typeof result.made === "function") return result?.made as Made;
    return site.complain(`Its factory must return a function of the ${parameter}, at once.`);
  };
}

function readersFor<Made>(
  kind: Parameters<typeof customTypes>[0],
  read: (type: CustomType, site: Site) => Made | undefined,
): Types<Made> {
  const types = [...customTypes(kind)];
  return Object.fromEntries(types.map(([name, type]) => [name, (site) => read(type, site)]));
}

function run({ factory, schema }: CustomType, site: Site, standIn: unknown) {
  return site.attempt(() => {
    const checked = (schema?.["~standard"].validate(site.value) ?? site) as Validation;
    if (checked instanceof Promise) return site.complain("Its schema must not be asynchronous.");
    for (const { message, path = [] } of checked.issues ?? []) {
      const keys = path.map((step) => (typeof step === "object" ? step.key : step));
      keys.reduce((above, key) => above.at(key), site).complain(message);
    }
    if (checked.issues) return undefined;
    const { isTrial, options } = site.reading;
    const context = {
      name: String(site.path[1]),
      resolvePath: (path: string) => resolvePath(options.directory, path),
    };
    return { made: isTrial ? standIn : factory(checked.value as never, context) };
  });
}
