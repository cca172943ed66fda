import { checkKeys, inTime, isObject, storageDeadline } from "@daybook/core";
import { isDictName, openServedDict } from "@daybook/dict";
import type { AnyState, DictOptions, DictSchema, LoggedDict, StateOf } from "@daybook/dict";
import { onExit } from "@daybook/storage";
import { rulesFor, type ServerOptions } from "../options.js";

/** `openDict`'s options. Without a `version`, the dict opens at the one that it has. */
export interface ServerDictOptions<State = AnyState> extends Omit<
  DictOptions<State>,
  "storage" | "sync"
> {
  /** Whom the history names for its writes. */
  readonly user?: string;
}

/** A server's dicts, for code that runs beside it. Neither `authorize` nor `validate` is asked. */
export interface ServerDicts {
  /** The dicts' names, sorted. It opens none of them. */
  list(query?: { readonly prefix?: string }): AsyncIterable<string>;
  /** Opens a dict whose paths and values are typed, and checked, by a schema. */
  open<Schema extends DictSchema>(
    name: string,
    options: ServerDictOptions<NoInfer<StateOf<Schema>>> & { readonly schema: Schema },
  ): Promise<LoggedDict<StateOf<Schema> & object>>;
  /** Opens a dict, or creates it. Its writes reach the clients, and theirs reach it. */
  open<State extends object = AnyState>(
    name: string,
    options?: ServerDictOptions<NoInfer<State>>,
  ): Promise<LoggedDict<State>>;
}

/** `close` saves and closes the dicts that are still open. */
export function serverDicts(settings: ServerOptions) {
  const { storage } = settings;
  const opened = new Set<Promise<LoggedDict>>();
  let isClosed = false;

  async function* list(query: { readonly prefix?: string } = {}) {
    checkKeys(query, ["prefix"], "dicts.list");
    const { prefix = "" } = query;
    if (typeof prefix !== "string") throw new TypeError("dicts.list takes a prefix that is text.");
    const listing = storage.listByPrefix?.(prefix) ?? storage.list();
    const names = await inTime(listing, storageDeadline, "The storage");
    yield* names.filter((name) => name.startsWith(prefix) && isDictName(name)).sort();
  }

  async function open(name: string, options: ServerDictOptions = {}): Promise<LoggedDict> {
    if (isClosed) throw new TypeError("The server is closed.");
    checkOptions(options);
    const retain = options.retain ?? rulesFor(settings, name).retain;
    const opening: Promise<LoggedDict> = openServedDict(
      storage,
      name,
      { ...options, retain },
      // A dict takes its exit hook back when it closes.
      (save) => {
        const cancel = onExit(save);
        return () => {
          cancel();
          opened.delete(opening);
        };
      },
    );
    opened.add(opening);
    opening.catch(() => opened.delete(opening));
    return opening;
  }

  async function close(): Promise<void> {
    isClosed = true;
    // A failure to open is its caller's to hear of. A failure to save must not pass unseen.
    const closed = [...opened].map((opening) =>
      opening.then(
        (dict) => dict.close(),
        () => {},
      ),
    );
    await Promise.allSettled(closed);
    await Promise.all(closed);
  }

  return { dicts: { list, open } as ServerDicts, close };
}

function checkOptions(options: ServerDictOptions): void {
  if (!isObject(options)) throw new TypeError("dicts.open takes a name, and an object of options.");
  const fixed = ["storage", "sync"].find((key) => key in options);
  if (fixed) throw new TypeError(`dicts.open has no option "${fixed}": the dict is the server's.`);
  const { user } = options;
  if (user !== undefined && (typeof user !== "string" || user === "")) {
    throw new TypeError('user must be a name, such as "nightly".');
  }
}
