import type { AnyState, DictOptions, DictSchema, LoggedDict, StateOf } from "@daybook/dict";
import { openDictIn } from "#dict";
import { defaultStorage, onExit } from "#platform";

/** Opens a dict whose paths and values are typed, and checked, by a schema. */
export function openDict<Schema extends DictSchema>(
  name: string,
  options: DictOptions<NoInfer<StateOf<Schema>>> & { readonly schema: Schema },
): Promise<LoggedDict<StateOf<Schema> & object>>;
/** Opens a dict, or creates it: in IndexedDB in a browser, and in `./.daybook` on Node. */
export function openDict<State extends object = AnyState>(
  name: string,
  options?: DictOptions<NoInfer<State>>,
): Promise<LoggedDict<State>>;
export async function openDict(name: string, options: DictOptions = {}): Promise<unknown> {
  const storage = options.storage ?? defaultStorage();
  const dict: unknown = await openDictIn(storage, name, options, onExit);
  return dict;
}
