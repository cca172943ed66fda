// Slack takes one post a second. When more messages wait than that can serve, they share a post.
import { truncate } from "@daybook/core";
import { counted } from "../text.js";
import { codeBlock, escapeForSlack, joinLines, section } from "./markup.js";
import type { Post } from "./post.js";

type Ranked = Pick<Post, "sender" | "weight">;

const maxBlocks = 50;
const maxSectionLength = 2900;
const maxTitleLength = 80;
/** Set aside for the list's heading and fences. */
const roomForMarkup = 120;

/**
 * The likeliest to be real come first: those of a sender who sent few, then the weightiest, and
 * then the newest, so that a flood which has ended stands in nobody's way.
 */
export function byPriority<Item extends Ranked>(items: readonly Item[]): Item[] {
  const sent = new Map<string, number>();
  for (const { sender } of items) sent.set(sender, (sent.get(sender) ?? 0) + 1);
  return [...items]
    .reverse()
    .sort((a, b) => sent.get(a.sender)! - sent.get(b.sender)! || b.weight - a.weight);
}

/** A message that names as many of `total` others as fit, by their titles. */
export function formatList(titles: readonly string[], total: number, limit: number): Post {
  const lines: string[] = [];
  let room = Math.min(limit, maxSectionLength) - roomForMarkup;
  for (const title of titles) {
    room -= lineLength(title);
    if (room < 0) break;
    if (title) lines.push(truncate(title, maxTitleLength));
  }
  const rest = total > lines.length ? `${total - lines.length} of them are not named here.` : "";
  const text = joinLines([
    `${counted(total, "more alert")} came too fast for a message each:`,
    codeBlock(lines.join("\n"), Math.min(limit, maxSectionLength) - roomForMarkup),
    rest,
  ]);
  return { text, blocks: [section(text)], title: "", sender: "", weight: -1, size: total };
}

/** One post for several messages: whole as far as they fit, by priority, and the rest in a list. */
export function sharePost(posts: readonly Post[], limit: number): Pick<Post, "text" | "blocks"> {
  const ranked = byPriority(posts);
  const whole = new Set<Post>();
  let textRoom = limit - roomForMarkup;
  let blockRoom = maxBlocks - 1;
  let listLength = ranked.reduce((sum, { title }) => sum + lineLength(title), 0);
  for (const post of ranked) {
    // A short list names all that are left. A long one cannot, and so gets a fixed share.
    const listRoom = Math.min(listLength - lineLength(post.title), limit * 0.6);
    const isFirst = whole.size === 0;
    const fits = post.text.length + 2 <= textRoom - (isFirst ? 0 : listRoom);
    if (!fits || post.blocks.length > blockRoom) continue;
    whole.add(post);
    textRoom -= post.text.length + 2;
    blockRoom -= post.blocks.length;
    listLength -= lineLength(post.title);
  }

  const parts = posts.filter((post) => whole.has(post));
  const left = ranked.filter((post) => !whole.has(post));
  if (left.length > 0) {
    const total = left.reduce((sum, { size = 1 }) => sum + size, 0);
    const inOrder = listLength <= textRoom ? posts.filter((post) => !whole.has(post)) : left;
    const titles = inOrder.map(({ title }) => title);
    parts.push(formatList(titles, total, textRoom + roomForMarkup));
  }
  return {
    text: parts.map(({ text }) => text).join("\n\n"),
    // A message that an older build queued has no blocks.
    blocks: parts.every(({ blocks }) => blocks.length) ? parts.flatMap(({ blocks }) => blocks) : [],
  };
}

function lineLength(title: string): number {
  return escapeForSlack(truncate(title, maxTitleLength), Infinity).length + 1;
}
