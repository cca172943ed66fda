import { isSpiking, type SpikeThreshold } from "../groups/spikes.js";
import { day, hour, keptDays, keptHours, type Group } from "./group.js";
import type { GroupDetails, GroupSummary } from "./views.js";

export function summarize(group: Group, spike: SpikeThreshold | false, now: number): GroupSummary {
  const { id, app, environment, title, message, logger, place, status, returnedAt } = group;
  const { events, firstSeen, lastSeen, users, rate } = group;
  return {
    ...{ id, app, environment, title, message, logger, place, status, returnedAt },
    ...{ events, firstSeen, lastSeen, users },
    isResolvedInNextRelease: !!group.resolution?.isInNextRelease,
    isSpiking: !!spike && !!rate && isSpiking(rate, spike, now),
    releaseNames: group.releases.map(([name]) => name),
    visitors: group.visitors.count,
    hourly: spread(group.hours, Math.floor(now / hour), keptHours),
  };
}

export function detail(group: Group, spike: SpikeThreshold | false, now: number): GroupDetails {
  return {
    ...summarize(group, spike, now),
    daily: spread(group.days, Math.floor(now / day), keptDays),
    releases: [...group.releases],
    browsers: [...group.browsers],
    samples: [...group.samples].reverse(),
  };
}

function spread(counts: readonly [number, number][], last: number, length: number): number[] {
  const byPeriod = new Map(counts);
  return Array.from({ length }, (_, index) => byPeriod.get(last - length + 1 + index) ?? 0);
}
