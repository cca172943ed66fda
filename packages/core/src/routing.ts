// Routing is worked out once for each logger, and again after a change; a log call only reads it.
import { hostname, pid, readLevelSetting } from "#platform";
import type { Handler } from "./handler.js";
import type { JsonObject } from "./json.js";
import { findLevel, resolveLevel, type LevelTable } from "./levels.js";
import type { RecordFactory } from "./make-record.js";
import { createRedactor, type Redactor } from "./redaction.js";
import { reportError } from "./report.js";
import { climb, getNode, levelsOf, lineage, type LoggerNode } from "./tree.js";

export interface Route {
  readonly handler: Handler;
  /** The lowest level that the loggers let through to the handler. */
  readonly reach: number;
  /** The handler's own level. */
  readonly level: number;
  /** The lowest level that the handler takes or observes. */
  readonly threshold: number;
}

export interface Plan {
  readonly routes: readonly Route[];
  readonly hostname: string;
  readonly pid: number;
  /** The tags that are set on the logger and its ancestors. */
  readonly tags: JsonObject | undefined;
  readonly levels: LevelTable;
  readonly throwAt: number;
  /** The lowest level at which some handler wants the call stack. */
  readonly stackAt: number;
  readonly hides: Redactor | undefined;
  readonly factory: RecordFactory | undefined;
}

export function getPlan(node: LoggerNode): Plan {
  return node.plan ?? makePlan(node);
}

function makePlan(origin: LoggerNode): Plan {
  const found = new Map<Handler, Route>();
  const inherited = lineage(origin);
  const involved = new Set(inherited);

  function offer(node: LoggerNode, reach: number, way: LoggerNode[]): void {
    if (way.includes(node)) return;
    involved.add(node);
    const { handlers = {}, children = [] } = node.settings;
    for (const handler of levelOf(node) === 0 ? [] : Object.values(handlers)) {
      const level = findLevel(handler.level ?? 0, levelsOf(node)) ?? 0;
      const threshold = handler.observe ? reach : Math.max(reach, level);
      if (reach < (found.get(handler)?.reach ?? Infinity)) {
        found.set(handler, { handler, reach, level, threshold });
      }
    }
    for (const name of children) {
      const child = getNode(node.tree, name);
      offer(child, Math.max(reach, levelOf(child) ?? 0), [...way, node]);
    }
  }

  let firstLevel = 0;
  for (const node of climb(origin)) {
    offer(node, (firstLevel ||= levelOf(node) ?? 0), []);
    if (node.settings.propagate === false) break;
  }

  const routes = [...found.values()];
  const lowest = (among: Route[]) => Math.min(...among.map((route) => route.threshold));
  const patterns = [...involved].flatMap((node) => node.settings.redact ?? []);
  const levels = levelsOf(origin);
  const throwAt = findLevel(origin.settings.throwAt ?? NaN, levels) ?? Infinity;
  origin.threshold = Math.min(lowest(routes), throwAt);
  origin.tree.planned.push(origin);
  return (origin.plan = {
    routes,
    hostname: hostname(),
    pid: pid(),
    tags: inherited.reduce<JsonObject | undefined>(
      (nearer, { settings: { tags } }) => (tags ? { ...tags, ...nearer } : nearer),
      undefined,
    ),
    levels,
    throwAt,
    stackAt: lowest(routes.filter((route) => route.handler.needsStack)),
    hides: patterns.length ? createRedactor(patterns) : undefined,
    factory: inherited.find((node) => node.settings.record)?.settings.record,
  });
}

/** A logger's own level. DAYBOOK_LEVEL, as in `warn,app.db=debug`, wins over the program's. */
export function levelOf(node: LoggerNode): number | undefined {
  let { level } = node.settings;
  for (const entry of readLevelSetting()?.match(/[^,]+/g) ?? []) {
    const [wanted, name = node.tree.top] = entry
      .trim()
      .split(/\s*=\s*/)
      .reverse();
    if (name !== node.name) continue;
    try {
      level = resolveLevel(wanted!, levelsOf(node));
    } catch (error) {
      // Not at once: a listener that logs would start on this plan again.
      queueMicrotask(() => reportError(new Error(`DAYBOOK_LEVEL: ${(error as Error).message}`)));
    }
  }
  return findLevel(level ?? NaN, levelsOf(node));
}
