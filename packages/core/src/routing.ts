// Routing is worked out once for each logger, and again after a change; a log call only reads it.
import { readLevelSetting } from "#platform";
import type { Handler } from "./handler.js";
import type { JsonObject } from "./json.js";
import { findLevel, resolveLevel, type LevelTable } from "./levels.js";
import type { RecordFactory } from "./make-record.js";
import { createRedactor, type Redactor } from "./redaction.js";
import { reportError } from "./report.js";
import { getNode, levelsOf, lineage, type LoggerNode } from "./tree.js";

export interface Route {
  readonly handler: Handler;
  /** The handler's own level. */
  readonly level: number;
  /** The lowest level that reaches the handler, to be taken or only observed. */
  readonly threshold: number;
}

export interface Plan {
  readonly routes: readonly Route[];
  /** The tags that are set on the logger and its ancestors. */
  readonly tags: JsonObject | undefined;
  readonly levels: LevelTable;
  readonly throwAt: number;
  readonly redact: Redactor | undefined;
  readonly record: RecordFactory | undefined;
}

export function getPlan(node: LoggerNode): Plan {
  return (node.plan ??= makePlan(node));
}

function makePlan(origin: LoggerNode): Plan {
  const found = new Map<Handler, Route>();
  const patterns: string[] = [];

  /** Gives a logger's handlers and children the records from the level `reach` up. */
  function offer(node: LoggerNode, reach: number, way: LoggerNode[]): void {
    if (way.includes(node)) return;

    for (const handler of levelOf(node) === 0 ? [] : Object.values(node.settings.handlers ?? {})) {
      const level = findLevel(handler.level, levelsOf(node)) ?? 0;
      const threshold = handler.observe ? reach : Math.max(reach, level);
      if (threshold < (found.get(handler)?.threshold ?? Infinity)) {
        found.set(handler, { handler, level, threshold });
      }
    }
    for (const name of node.settings.children ?? []) {
      const child = getNode(node.tree, name);
      patterns.push(...(child.settings.redact ?? []));
      offer(child, Math.max(reach, levelOf(child) ?? 0), [...way, node]);
    }
  }

  let climbing = true;
  let firstLevel = 0;
  let tags: JsonObject | undefined;
  let record: RecordFactory | undefined;
  for (const node of lineage(origin)) {
    if (climbing) offer(node, (firstLevel ||= levelOf(node) ?? 0), []);
    climbing &&= node.settings.propagate !== false && node.name !== node.tree.top;
    patterns.push(...(node.settings.redact ?? []));
    tags = node.settings.tags ? { ...node.settings.tags, ...tags } : tags;
    record ??= node.settings.record;
  }

  const routes = origin.tree.routes ?? [...found.values()];
  const throwAt = findLevel(origin.settings.throwAt, levelsOf(origin)) ?? Infinity;
  origin.threshold = Math.min(throwAt, ...routes.map((route) => route.threshold));
  return {
    routes,
    tags,
    levels: levelsOf(origin),
    throwAt,
    redact: patterns.length ? createRedactor([...new Set(patterns)]) : undefined,
    record,
  };
}

/** A logger's own level. DAYBOOK_LEVEL, as in `warn,app.db=debug`, wins over the program's. */
export function levelOf(node: LoggerNode): number | undefined {
  let level = node.settings.level;
  for (const [, name = node.tree.top, wanted] of readLevelSetting()?.matchAll(
    /(?:([^,\s]+)\s*=\s*)?([^,\s]+)/g,
  ) ?? []) {
    try {
      if (name === node.name) level = resolveLevel(wanted!, levelsOf(node), " in DAYBOOK_LEVEL");
    } catch (error) {
      reportError(error);
    }
  }
  return findLevel(level, levelsOf(node));
}
