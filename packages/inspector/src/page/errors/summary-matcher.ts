// A group is found by its summary too, since its events may be older than the records that are kept.
import type { GroupSummary } from "@daybook/alerts/server";
import { foldCase } from "../text.js";

/** A `key=value` whose key is none of those that a summary has. */
const otherTag = /^(?!(tags\.)?(app|environment|name|release|user)=)([^="]+|"[^"]*")=./;

/** Whether a summary holds every word and "phrase", and none of those that follow a `-`. */
export function summaryMatcher(text: string): (group: GroupSummary) => boolean {
  const terms = [...text.matchAll(/(-?)((?:"[^"]*"?|[^\s"])+)/g)].map(([, minus, term]) => ({
    isWanted: !minus,
    text: foldCase(term!.replace(/^tags\./, "").replaceAll('"', "")),
    isOtherTag: otherTag.test(term!),
  }));
  // Only a group's events can show that it lacks such a tag.
  if (terms.some(({ isWanted, isOtherTag }) => !isWanted && isOtherTag)) return () => false;
  return (group) => {
    const { title, message, place, logger, app, environment, releaseNames, users } = group;
    const all = foldCase(
      [title, message, place, logger, app, environment, ...releaseNames, ...users].join("\n"),
    );
    const pairs = [
      `app=${app}`,
      `environment=${environment}`,
      `name=${logger}`,
      ...releaseNames.map((release) => `release=${release}`),
      ...users.map((user) => `user=${user}`),
    ].map(foldCase);
    return terms.every(
      ({ isWanted, text }) => isWanted === (all.includes(text) || pairs.includes(text)),
    );
  };
}
