// Routes a record that is plain data already, for a caller that must know what became of it.
import { handOver } from "#hand-over";
import type { Handler } from "../handler.js";
import { silent } from "../records/levels.js";
import { completeRecord } from "../records/ready-made.js";
import type { LogRecord } from "../records/record.js";
import { getActivity } from "./activity.js";
import { withTagsUnder } from "./dispatch.js";
import { levelOf } from "./level-of.js";
import type { Logger } from "./logger.js";
import type { Plan, Route } from "./plan.js";
import { getRegistry } from "./registry.js";
import { reportError } from "./report.js";
import { findRoutes, findWays, getPlan, type Way } from "./routing.js";
import { climb, type LoggerNode } from "./tree.js";

/** What one logger does with records from outside. */
export interface Relay {
  /** Those that its records may reach. */
  readonly handlers: readonly Handler[];
  readonly redact: (record: LogRecord) => LogRecord;
  /** Undefined if the loggers' levels or filters drop the record. Handlers' own apply later. */
  readonly route: (record: LogRecord) => Route[] | undefined;
}

const relays = /* @__PURE__ */ new WeakMap<Plan, Relay>();

/**
 * The relay of the logger of that dotted name in `top`'s namespace, or else of the nearest one above
 * it that exists. It makes no new loggers, which are kept for ever, so the name may come from outside.
 */
export function nearestRelay(top: Logger, name: string): Relay {
  const node = nearestNode(top, name);
  const plan = getPlan(node);
  if (!relays.has(plan)) relays.set(plan, makeRelay(node, plan));
  return relays.get(plan)!;
}

/**
 * As a log call would, but what `handle` throws or rejects with is the caller's to report. It gives
 * false if the handler's own level or filters leave the record out.
 */
export function relayTo(route: Route, given: LogRecord): false | void | Promise<void> {
  const { handler, tags } = route;
  const record = tags ? withTagsUnder(given, tags) : given;
  const { busy } = getActivity();
  busy.push(handler);
  try {
    return isWanted(route, record) && handOver(handler, record);
  } finally {
    busy.pop();
  }
}

/** A record below the handler's level is only shown to it. */
function isWanted({ handler, level }: Route, record: LogRecord): boolean {
  try {
    if (handler.filters && !handler.filters.every((filter) => filter(record))) return false;
    if (record.levelnum >= level) return true;
    handler.observe!(record);
  } catch (error) {
    reportError(error, handler);
  }
  return false;
}

function nearestNode(top: Logger, name: string): LoggerNode {
  // A logger that a released copy of the package made does not tell its node.
  const topNode =
    (top.treeNode as LoggerNode | undefined) ??
    Array.from(getRegistry().trees.values(), ({ nodes }) => nodes.get(top.name)).find(
      (node) => node?.logger === top,
    )!;
  const { nodes } = topNode.tree;
  let end = name.length;
  while (end > 0 && !nodes.has(name.slice(0, end))) end = name.lastIndexOf(".", end - 1);
  return end > 0 ? nodes.get(name.slice(0, end))! : topNode;
}

function makeRelay(node: LoggerNode, plan: Plan): Relay {
  const { levels, redact } = plan;
  // The plan's own routes would ask each filter a second time.
  const ways = findWays(node, levelOf);
  const routes = node.tree.routes ?? findRoutes(ways, plan);
  const last = climb(node).at(-1);
  const ends = ways.filter(({ descent }) => {
    const end = descent.at(-1)!;
    return end === last || Object.keys(end.settings.handlers ?? {}).length > 0;
  });
  return {
    handlers: routes.map(({ handler }) => handler),
    redact: (record) =>
      redact ? completeRecord(record, { name: node.name, levels, redact }) : record,
    route(record) {
      const { levelnum } = record;
      if (levelnum === silent) return undefined;
      const taken = routes.filter(
        ({ threshold, admits }) => levelnum >= threshold && (admits?.(record) ?? true),
      );
      const passes = ({ reach, gates }: Way) =>
        levelnum >= reach && gates.every((gate) => gate(record));
      return taken.length > 0 || ends.some(passes) ? taken : undefined;
    },
  };
}
