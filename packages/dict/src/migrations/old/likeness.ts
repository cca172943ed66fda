// How an array's item is recognised once it has been copied and changed.
import type { Json, JsonObject } from "@daybook/core";
import { canonicalText, isObject, tagOf } from "@daybook/replica/internal";

const idFields = ["id", "_id", "uuid"];

export function idOf(item: Json): string | undefined {
  const fields = fieldsOf(item);
  const name = idFields.find((candidate) => fields[candidate] !== undefined);
  return name && canonicalText(fields[name]!);
}

/**
 * Pairs, by index, the items that are each other's clear favourite. A field's text that just one
 * item on each side has counts for those two. Numbers do not, since they are often renumbered.
 */
export function pairAlike(before: readonly Json[], after: readonly Json[]): [number, number][] {
  const later = soleOwners(after);
  const votesOfEarlier = before.map((): number[] => []);
  const votesOfLater = after.map((): number[] => []);
  for (const [text, earlier] of soleOwners(before)) {
    const partner = later.get(text);
    if (earlier === undefined || partner === undefined) continue;
    votesOfEarlier[earlier]!.push(partner);
    votesOfLater[partner]!.push(earlier);
  }
  return votesOfEarlier.flatMap((votes, earlier): [number, number][] => {
    const partner = majorityOf(votes);
    const isMutual = partner !== undefined && majorityOf(votesOfLater[partner]!) === earlier;
    return isMutual ? [[earlier, partner]] : [];
  });
}

/** For each field with its text, the index of the item that has it, or undefined if several do. */
function soleOwners(items: readonly Json[]): Map<string, number | undefined> {
  const owners = new Map<string, number | undefined>();
  items.forEach((item, index) => {
    for (const field of Object.entries(fieldsOf(item))) {
      if (typeof field[1] !== "string" || field[1] === "") continue;
      const text = JSON.stringify(field);
      owners.set(text, owners.has(text) ? undefined : index);
    }
  });
  return owners;
}

function majorityOf(votes: readonly number[]): number | undefined {
  const middle = [...votes].sort((left, right) => left - right)[votes.length >> 1];
  return votes.filter((vote) => vote === middle).length * 2 > votes.length ? middle : undefined;
}

function fieldsOf(item: Json): JsonObject {
  const tag = tagOf(item);
  if (!isObject(item)) return {};
  if (tag === undefined) return item;
  return (tag === "instance" || tag === "bare") && isObject(item.value) ? item.value : {};
}
