import { using, type LogStorage } from "@daybook/core";
import { followedStorage, logHandle, repairDict, verifyDict, type Damage } from "@daybook/dict";
import { mendHeader } from "@daybook/storage/node";
import { exitCodes } from "../../command-error.js";
import { printProblem, printResult } from "../../terminal/output.js";
import type { DictCommandOptions } from "./options.js";
import { withCatalog, type Catalog } from "./catalog.js";
import { showCount, showEntries } from "./show-value.js";
import { lastPosition } from "./state.js";

const maxShownDamage = 20;

export function runCompact(name: string, options: DictCommandOptions): Promise<void> {
  return withCatalog(options, async (catalog) => {
    const { held, ...result } = await catalog.use(name, (storage) => compact(storage, name));
    const reason =
      held > 0 ? ` A follower has yet to see the ${showEntries(held)} after that.` : "";
    const message = `Compacted "${name}": its history now starts at position ${result.position}.${reason}`;
    await printResult(options, result, message);
  });
}

/** `held` is how many entries stay for a follower. */
function compact(storage: LogStorage, name: string) {
  return using(followedStorage(storage).open(name), async (stored) => {
    const log = logHandle(name, stored);
    await log.load();
    await log.compact(storage);
    const { count } = log.replica.settled;
    const [first] = log.start < log.position ? await log.history({ limit: 1 }) : [];
    const position = first ? first.position - 1 : count;
    return { name, position, pending: lastPosition(log) - count, held: count - position };
  });
}

export function runVerify(names: readonly string[], options: DictCommandOptions): Promise<void> {
  return withCatalog(options, async (catalog) => {
    const chosen = names.length > 0 ? names : await catalog.names();
    const results = [];
    for (const name of chosen) results.push(await verify(catalog, name, options));
    for (const file of names.length > 0 ? [] : await catalog.unreadableFiles()) {
      const error = "its first line is damaged, or it is not a Daybook log.";
      await printResult(options, { file, ok: false, error }, `${file}: ${error}`);
      results.push(false);
    }
    if (results.length === 0) printProblem(`There are no dicts in ${catalog.description}.`);
    if (results.includes(false)) process.exitCode = exitCodes.failure;
  });
}

/** Resolves with whether the dict is sound. One that cannot be read does not stop the others. */
async function verify(
  catalog: Catalog,
  name: string,
  options: DictCommandOptions,
): Promise<boolean> {
  const verdict = await catalog
    .use(name, (storage) => verifyDict(storage, name))
    .catch((error: Error) => error);
  if (verdict instanceof Error) {
    const error = verdict.message;
    await printResult(options, { name, ok: false, error }, `${name}: not checked. ${error}`);
    return false;
  }
  const { entries, damage } = verdict;
  const ok = damage.length === 0;
  const state = ok ? "sound" : "damaged; `daybook dict repair` saves the rest";
  const heading = `${name}: ${showEntries(entries)}, ${state}.`;
  await printResult(options, { name, ok, ...verdict }, heading, ...listDamage(damage));
  return ok;
}

export function runRepair(name: string, options: DictCommandOptions): Promise<void> {
  return withCatalog(options, async (catalog) => {
    const result = await repair(catalog, name);
    const { entries, damage, backup } = result;
    const lines =
      damage.length === 0
        ? [`"${name}" is sound, and was left as it is.`]
        : [
            `Repaired "${name}": kept ${showEntries(entries)}, left out ${showCount(damage.length, "damaged line")}.`,
            ...listDamage(damage),
            `The log as it was: ${backup}`,
          ];
    await printResult(options, { name, ...result }, ...lines);
  });
}

async function repair(catalog: Catalog, name: string) {
  const isDict = (text: string) => /daybook-dict|"writer":.*"ops":/.test(text);
  const mended =
    catalog.folder === undefined ? undefined : mendHeader(catalog.folder, name, isDict);
  const result = await catalog.use(name, (storage) => repairDict(storage, name));
  if (!mended) return result;
  const header = { position: 0, place: `${mended.file}:1`, reason: "the header was written anew" };
  return { ...result, damage: [header, ...result.damage], backup: mended.backup };
}

function listDamage(damage: readonly Damage[]): string[] {
  const lines = damage.slice(0, maxShownDamage).map(({ place, reason }) => `  ${place}: ${reason}`);
  const unshown = damage.length - lines.length;
  return unshown > 0 ? [...lines, `  and ${unshown} more, which --json lists`] : lines;
}
