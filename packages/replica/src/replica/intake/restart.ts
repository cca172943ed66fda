// From this line on the copy follows a server's log, from its beginning.
import { hashText } from "../../values/compare.js";
import { unapplied } from "../../entries/applied.js";
import { entryId, isEntryList, type RestartLine } from "../../entries/lines.js";
import { Link } from "../link.js";
import type { Parts } from "../parts.js";
import { SettledState } from "../settled.js";
import { PreviousStates } from "../../versions/previous-states.js";
import { enterLog } from "./entry.js";
import { conclude, replaceSettled } from "./settle.js";

export function takeRestart(replica: Parts, { entries }: RestartLine, text: string): void {
  if (!isEntryList(entries)) throw new Error("it has no entries");
  const { link, settled, pending, heldNumbers } = replica;
  replica.link = new Link({
    user: link?.user,
    author: link?.author,
    seen: [...settled.writers.numbers, ...(link?.seen ?? heldNumbers)],
    restart: hashText(`${link?.restart} ${text}`),
  });
  heldNumbers.clear();
  replica.previousStates = new PreviousStates();
  replaceSettled(replica, new SettledState(), true);
  const before = [...pending.logged.values()];
  pending.logged.clear();
  for (const entry of entries) enterLog(replica, unapplied(entry), false);
  // The others are part of a state that replaces the server's, where they have no effect of their own.
  for (const { entry } of before) {
    if (!pending.logged.has(entryId(entry))) conclude(replica, entry, null);
  }
}
