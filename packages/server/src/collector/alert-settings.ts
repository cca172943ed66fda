import { defaultThreshold, type StoredGroupsOptions } from "@daybook/alerts/server";
import { checkKeys, parseDuration } from "@daybook/core";

/** `createServer`'s `alerts`. */
export interface AlertSettings {
  /**
   * A known error is a spike once it has this many `events` within `per`, at many times its usual
   * rate: by default 20 in `"5m"`. A number for `per` is in milliseconds. `false` turns spikes off.
   */
  readonly spike?: false | { readonly events?: number; readonly per?: string | number };
}

const shortestWindow = 1000;
const longestWindow = 24 * 3_600_000;

/** What the settings ask of the groups. It throws for settings that make no sense. */
export function readAlertSettings(
  settings: AlertSettings = {},
): Pick<StoredGroupsOptions, "spike"> {
  checkKeys(settings, ["spike"], "alerts");
  const { spike = {} } = settings;
  if (spike === false) return { spike };
  checkKeys(spike, ["events", "per"], "alerts.spike, unless it is false,");
  const { events = defaultThreshold.events, per: given = defaultThreshold.per } = spike;
  if (!Number.isInteger(events) || events < 1) {
    throw new TypeError("alerts.spike.events must be a whole number above 0, such as 20.");
  }
  const per = typeof given === "string" ? parseDuration(given) : given;
  if (typeof per !== "number" || !(per >= shortestWindow && per <= longestWindow)) {
    throw new TypeError('alerts.spike.per must be a time from "1s" to "1d", such as "5m".');
  }
  return { spike: { events, per } };
}
