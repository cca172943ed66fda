import { isPlainName, uploadLimits } from "@daybook/alerts/server";
import { CommandError, exitCodes } from "../../command-error.js";
import { ServerClient } from "../../server-client.js";
import { printProblem, printResult } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { findScripts } from "./build-folder.js";
import { checkMaps } from "./check-maps.js";
import type { UploadOptions } from "./options.js";
import { sendMaps } from "./send-maps.js";

const lacking = "Its Daybook is too old to take source maps, or --url is not its address.";

export async function runUpload(folder: string, options: UploadOptions): Promise<void> {
  const { app = "", release } = options;
  checkLength("app", app);
  checkLength("release", release);
  const prefix = readPrefix(options.prefix);
  const client = new ServerClient(options.url, lacking);

  const built = await findScripts(folder);
  for (const { path, absent } of built) {
    if (absent)
      printProblem(printable(`${path} names the source map ${absent}, which is not there.`));
  }
  if (!built.some(({ map }) => map)) {
    const cause =
      built.length > 0 ? "Build with source maps on." : "It has no .js, .mjs or .cjs file.";
    throw new CommandError(`There are no source maps in ${folder}. ${cause}`);
  }
  const { scripts, refused } = await checkMaps(
    built.map((each) => ({ ...each, path: prefix + each.path })),
  );
  for (const { file, reason } of refused) {
    printProblem(printable(`The source map in ${file} is refused: ${reason}`));
  }
  const maps = scripts.filter(({ map }) => map).length;
  if (maps === 0) throw new CommandError("Nothing was uploaded.");

  const { sent, replaced } = await sendMaps(client, { app, release }, scripts);
  const withoutMap = built.filter(({ map }) => !map).map(({ path }) => prefix + path);
  const subject = app ? `${app} ${release}` : `release ${release} of records with no app`;
  await printResult(
    options,
    { ok: refused.length === 0, app, release, maps, sent, replaced, withoutMap, refused },
    `Uploaded ${maps} source map${maps === 1 ? "" : "s"} for ${subject} to ${client.url}.`,
    ...listed("In place of an earlier upload", replaced),
    ...listed("Scripts with no map", withoutMap),
    ...listed(
      "Refused",
      refused.map(({ file }) => file),
    ),
  );
  if (refused.length > 0) process.exitCode = exitCodes.failure;
}

function checkLength(flag: "app" | "release", text: string): void {
  if (text.length <= uploadLimits[flag]) return;
  throw new CommandError(`--${flag} may have ${uploadLimits[flag]} characters.`, exitCodes.usage);
}

function readPrefix(prefix = ""): string {
  const names = prefix.split("/").filter(Boolean);
  if (names.every(isPlainName)) return names.map((name) => `${name}/`).join("");
  throw new CommandError("--prefix takes a path such as static/js, with no host.", exitCodes.usage);
}

function listed(heading: string, names: readonly string[]): string[] {
  const more = names.length > 5 ? ` and ${names.length - 5} more` : "";
  return names.length > 0 ? [`${heading}: ${names.slice(0, 5).join(", ")}${more}`] : [];
}
