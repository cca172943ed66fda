// `--options`: createServer's options, from a module of the user's own.
import { pathToFileURL } from "node:url";
import { isObject } from "@daybook/core";
import type { ServerOptions } from "@daybook/server";
import { CommandError, exitCodes } from "../../command-error.js";

export type ModuleOptions = Partial<ServerOptions>;

const example = "export default { authorize, rules };";

/** The module's default export, or else its named ones. */
export async function loadOptionsModule(path: string | undefined): Promise<ModuleOptions> {
  if (path === undefined) return {};
  let options: unknown;
  try {
    const exported = (await import(pathToFileURL(path).href)) as Record<string, unknown>;
    options = await chooseExport(exported);
  } catch (error) {
    throw new CommandError(`Could not import ${path}: ${String(error)}`);
  }
  // A module that forgot to export its `authorize` would leave the server open.
  if (!isObject(options) || Object.keys(options).length === 0) {
    throw new CommandError(`${path} must export the server's options: ${example}`, exitCodes.usage);
  }
  return options;
}

function chooseExport(exported: Record<string, unknown>): unknown {
  const { default: main, ...named } = exported;
  if (main === undefined) return named;
  // CommonJS that was compiled from a module keeps its default export one level down.
  const compiled = Object(main) as { __esModule?: boolean; default?: unknown };
  if (compiled.__esModule && compiled.default !== undefined) return compiled.default;
  const stray = ["authorize", "rules"].find((name) => name in named && !(name in compiled));
  if (stray) throw new Error(`it exports "${stray}" beside its default export. Put it inside.`);
  return main;
}
