// Who holds which connection. Every tab works this out from the same targets, so none needs a lock.
import { groupBy } from "@daybook/replica/internal";
import { mostWatchedDicts } from "../protocol.js";
import type { WatchTarget } from "./watch-target.js";

export interface Tab {
  /** An older tab's sorts first. */
  readonly id: string;
  /** A hidden tab's timers are slowed down, so a visible one is the better holder. */
  readonly isHidden: boolean;
  readonly targets: readonly WatchTarget[];
}

export interface PlannedConnection {
  readonly id: string;
  /** The first of these lends its credentials, and its tab holds the connection. */
  readonly targets: readonly WatchTarget[];
  /** Milliseconds between its requests if it may not keep one open; else 0. */
  readonly interval: number;
}

/** The connections that may not wait make about 20 requests a second between them. */
const intervalForEach = 50;
const shortestInterval = 1000;
/** Keeps a watch's body under the server's limit, whatever its names hold. */
const mostNameCharacters = 100_000;

/** Each piece of news costs a watch its whole list again, so short lists hear sooner. */
const mostDictsOutsideBrowser = 100;

/** Where connections are plentiful. Copies of one dict lie together, since they hear the same news. */
export function planForProcess(targets: readonly WatchTarget[]): PlannedConnection[] {
  const byName = [...targets].sort(
    (left, right) => Number(left.name > right.name) - Number(left.name < right.name),
  );
  const tab = { id: "", isHidden: false, targets: byName };
  return planConnections([tab], Infinity, mostDictsOutsideBrowser);
}

/** `slots` is how many connections may keep a request open. Those with the most dicts get them. */
export function planConnections(
  tabs: readonly Tab[],
  slots: number,
  mostDicts = mostWatchedDicts,
): PlannedConnection[] {
  const fittestFirst = [...tabs].sort(byFitness).flatMap(({ targets }) => targets);
  const connections = [...groupBy(fittestFirst, groupOf)].flatMap(([id, targets]) =>
    split(targets, mostDicts).map((part, index) => ({ id: `${index} ${id}`, targets: part })),
  );
  connections.sort((left, right) => right.targets.length - left.targets.length);
  const interval = Math.max((connections.length - slots) * intervalForEach, shortestInterval);
  return connections.map(({ id, targets }, rank) => ({
    id,
    targets: oneForEachCopy(targets),
    interval: rank < slots ? 0 : interval,
  }));
}

/** It comes last, since released tabs ask about every target, and must agree on who holds what. */
function oneForEachCopy(targets: readonly WatchTarget[]): WatchTarget[] {
  return Array.from(groupBy(targets, copyOf).values(), ([fittest]) => fittest!);
}

function copyOf({ copy, name, key }: WatchTarget): string {
  return copy ? `${copy} ${name}` : key;
}

function byFitness(left: Tab, right: Tab): number {
  return Number(left.isHidden) - Number(right.isHidden) || (left.id < right.id ? -1 : 1);
}

function groupOf(target: WatchTarget): string {
  const { sharing, url, user, credentials } = target;
  if (sharing === "user") return JSON.stringify([url, user]);
  return sharing === "own" ? credentials : copyOf(target);
}

function split(targets: readonly WatchTarget[], mostDicts: number): WatchTarget[][] {
  const parts: WatchTarget[][] = [[]];
  let characters = 0;
  for (const target of targets) {
    characters += target.name.length;
    if (parts.at(-1)!.length === mostDicts || characters > mostNameCharacters) {
      parts.push([]);
      characters = target.name.length;
    }
    parts.at(-1)!.push(target);
  }
  return parts;
}
