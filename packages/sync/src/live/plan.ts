// Who holds which connection. Every tab works this out from the same targets, so none needs a lock.
import { groupBy } from "@daybook/replica/internal";
import { mostWatchedDicts } from "../protocol.js";
import type { Role, WatchTarget } from "./watch-target.js";

export interface Tab {
  /** An older tab's sorts first. */
  readonly id: string;
  /** A hidden tab's timers are slowed down, so a visible one is the better holder. */
  readonly isHidden: boolean;
  /** It has missed some heartbeats, though too few to be given up. */
  readonly isLate?: boolean;
  readonly targets: readonly WatchTarget[];
}

export interface PlannedConnection {
  readonly id: string;
  /** The first of these lends its credentials, and its tab holds the connection. */
  readonly targets: readonly WatchTarget[];
  /** The targets that hear through one of those, with which they share a copy. */
  readonly standbys: readonly WatchTarget[];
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
    ...separateStandbys(targets),
    interval: rank < slots ? 0 : interval,
  }));
}

/** The role of each planned target, by its key. */
export function rolesIn(
  plan: readonly PlannedConnection[],
  tabs: readonly Tab[],
): Map<string, Role> {
  const late = new Set(tabs.flatMap(({ isLate, targets }) => (isLate ? targets : [])));
  const roles = new Map<string, Role>();
  for (const { targets, standbys } of plan) {
    const lateCopies = new Set(targets.filter((target) => late.has(target)).map(copyOf));
    const roleOf = (target: WatchTarget, isLeader: boolean) => ({
      isLeader,
      isCutOff: late.has(targets[0]!) || lateCopies.has(copyOf(target)),
    });
    for (const target of targets) roles.set(target.key, roleOf(target, true));
    for (const target of standbys) roles.set(target.key, roleOf(target, false));
  }
  return roles;
}

/** It comes last, since released tabs know no standbys and must agree on who holds what. */
function separateStandbys(all: readonly WatchTarget[]) {
  const leaders = new Map<string, WatchTarget>();
  const standbys: WatchTarget[] = [];
  for (const target of all) {
    if (leaders.has(copyOf(target))) standbys.push(target);
    else leaders.set(copyOf(target), target);
  }
  return { targets: [...leaders.values()], standbys };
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
