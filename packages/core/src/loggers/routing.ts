// Routing is worked out once for each logger, and again after a change; a log call only reads it.
import type { Filter, Handler } from "../handler.js";
import { findLevel } from "../records/levels.js";
import { fieldsOf } from "../records/make-record.js";
import type { LogRecord } from "../records/record.js";
import { createRedactor } from "../records/redaction.js";
import { snapshotFields, type SnapshotRules } from "../records/snapshot.js";
import { levelOf } from "./level-of.js";
import { planVersion, type Plan, type Route } from "./plan.js";
import { reportError } from "./report.js";
import { climb, getNode, levelsOf, lineage, type LoggerNode } from "./tree.js";

/** A record's way to a logger, up through ancestors and then down through children. */
export interface Way {
  /** The lowest level that gets this far. */
  readonly reach: number;
  /** One for each logger on the way that has filters. */
  readonly gates: readonly Filter[];
  /** The logger where the way turns down, and the children after it. The last is where it ends. */
  readonly descent: readonly LoggerNode[];
}

export function getPlan(node: LoggerNode): Plan {
  if (node.plan && node.plan.version >= planVersion) return node.plan;
  node.plan = makePlan(node, levelOf);
  node.threshold = Math.min(node.plan.throwAt, node.plan.threshold);
  return node.plan;
}

/** The plan for a caller that has applied a level of its own, in place of the loggers' levels. */
export function getUnfilteredPlan(node: LoggerNode): Plan {
  const plan = getPlan(node);
  plan.unfiltered ??= makePlan(node, () => undefined);
  return plan.unfiltered;
}

function makePlan(origin: LoggerNode, levelOnTheWayUp: typeof levelOf): Plan {
  const ways = findWays(origin, levelOnTheWayUp);
  const ancestors = lineage(origin);
  // All handlers share one record, so it hides what any logger that it may reach hides.
  const rules = rulesOf(ancestors, [...ancestors, ...ways.flatMap((way) => way.descent)]);
  const routes = origin.tree.routes ?? findRoutes(ways, rules);
  return {
    version: planVersion,
    routes,
    tags: tagsOf(ancestors),
    levels: levelsOf(origin),
    threshold: lowestThreshold(routes),
    throwAt: findLevel(origin.settings.throwAt, levelsOf(origin)) ?? Infinity,
    stackFrom: lowestThreshold(routes.filter((route) => route.handler.needsStack)),
    record: ancestors.find((node) => node.settings.record)?.settings.record,
    redact: rules.redact,
    serializers: rules.serializers,
  };
}

function lowestThreshold(routes: readonly Route[]): number {
  return Math.min(...routes.map((route) => route.threshold));
}

/** The serializers of some loggers, of which the first win, and the redaction of others. */
function rulesOf(serializing: LoggerNode[], redacting: LoggerNode[]): SnapshotRules {
  const patterns = redacting.flatMap((node) => node.settings.redact ?? []);
  const serializers = serializing.flatMap((node) =>
    Object.entries(node.settings.serializers ?? {}),
  );
  return {
    redact: patterns.length > 0 ? createRedactor([...new Set(patterns)]) : undefined,
    serializers: serializers.length > 0 ? new Map(serializers.reverse()) : undefined,
  };
}

/** The `tags` settings of some loggers, of which the first win. */
function tagsOf(nodes: readonly LoggerNode[]): object | undefined {
  let tags: object | undefined;
  for (const { settings } of nodes) {
    if (settings.tags) tags = { ...fieldsOf(settings.tags), ...tags };
  }
  return tags;
}

export function findWays(origin: LoggerNode, levelOnTheWayUp: typeof levelOf): Way[] {
  const ways: Way[] = [];

  function arrive(node: LoggerNode, reach: number, from?: Way): Way {
    const { filters, children = [] } = node.settings;
    const gates = [...(from?.gates ?? []), ...(filters?.length ? [createGate(filters)] : [])];
    const way = { reach, gates, descent: [...(from?.descent ?? []), node] };
    ways.push(way);
    for (const name of children) {
      const child = getNode(node.tree, name);
      if (!way.descent.includes(child)) arrive(child, Math.max(reach, levelOf(child) ?? 0), way);
    }
    return way;
  }

  let below: Way | undefined;
  for (const node of climb(origin)) {
    const firstLevel = below?.reach || (levelOnTheWayUp(node) ?? 0);
    below = arrive(node, firstLevel, below && { ...below, descent: [] });
  }
  return ways;
}

/** Asks a logger's filters once about a record, however many handlers lie beyond: they may count. */
function createGate(filters: readonly Filter[]): Filter {
  const verdicts = new WeakMap<LogRecord, boolean>();
  return (record) => {
    try {
      if (!verdicts.has(record)) {
        // A filter that throws must not cost the record.
        verdicts.set(record, true);
        verdicts.set(
          record,
          filters.every((filter) => filter(record)),
        );
      }
    } catch (error) {
      reportError(error);
    }
    return verdicts.get(record)!;
  };
}

/** One route for each handler, since it gets a record once, by whichever way lets it through. */
export function findRoutes(ways: readonly Way[], rules: SnapshotRules): Route[] {
  const waysByHandler = new Map<Handler, Way[]>();
  for (const way of ways) {
    const node = way.descent.at(-1)!;
    if (levelOf(node) === 0) continue;
    for (const handler of Object.values(node.settings.handlers ?? {})) {
      waysByHandler.set(handler, [...(waysByHandler.get(handler) ?? []), way]);
    }
  }
  return [...waysByHandler].map(([handler, its]) => toRoute(handler, its, rules));
}

function toRoute(handler: Handler, ways: Way[], { redact }: SnapshotRules): Route {
  const { reach, descent } = ways.sort((one, other) => one.reach - other.reach)[0]!;
  const level = findLevel(handler.level, levelsOf(descent.at(-1)!)) ?? 0;
  const admits: Filter = (record) =>
    ways.some((way) => record.levelnum >= way.reach && way.gates.every((gate) => gate(record)));
  const children = descent.slice(1).flatMap(lineage);
  const tags = tagsOf(children);
  return {
    handler,
    level,
    threshold: handler.observe ? reach : Math.max(reach, level),
    admits: ways.some((way) => way.gates.length > 0) ? admits : undefined,
    tags: tags && snapshotFields(snapshotFields(tags, rulesOf(children, children)), { redact }),
  };
}
