// The address's fragment says what is shown, so a view can be linked to, and Back works.
import type { Scope } from "@daybook/alerts/server";

/** An absent `app` or `environment` means all of them, and an empty one means none. */
export interface Route extends Partial<Scope> {
  readonly isRecords?: boolean;
  /** The id of a group of errors, or "" for their list. */
  readonly errors?: string;
  readonly dict?: string;
  /** A position in the dict's history. Without one the view follows the latest. */
  readonly at?: number;
  /** What is typed in the search box. */
  readonly q?: string;
  readonly order?: string;
  /** Which groups are listed. */
  readonly status?: string;
  /** The number of the group's event that is shown. */
  readonly event?: number;
  /** The name of the lowest level. */
  readonly level?: string;
  /** A duration that ends now, such as `24h`. */
  readonly last?: string;
  /** In milliseconds. `to` is exclusive. */
  readonly from?: number;
  readonly to?: number;
  /** The key of the opened record. */
  readonly record?: number;
  /** `off`, if new records are not to be fetched. */
  readonly live?: string;
}

export function parseRoute(fragment: string): Route {
  const parameters = new URLSearchParams(fragment.slice(1));
  const text = (name: string) => parameters.get(name) ?? undefined;
  const filled = (name: string) => text(name) || undefined;
  const number = (name: string) => {
    const digits = text(name) ?? "";
    return /^\d+$/.test(digits) && Number.isSafeInteger(+digits) ? Number(digits) : undefined;
  };
  const time = (name: string) => {
    const parsed = Date.parse(text(name) ?? "");
    return Number.isNaN(parsed) ? undefined : parsed;
  };
  return {
    isRecords: parameters.has("records"),
    errors: text("errors"),
    dict: filled("dict"),
    at: number("at"),
    app: text("app"),
    environment: text("environment"),
    q: filled("q"),
    status: filled("status"),
    level: filled("level"),
    last: filled("last"),
    from: time("from"),
    to: time("to"),
    order: filled("order"),
    live: filled("live"),
    event: number("event"),
    record: number("record"),
  };
}

export function linkTo({ isRecords, errors, from, to, ...rest }: Route): string {
  const spell = (time?: number) => (time === undefined ? undefined : new Date(time).toJSON());
  const given = Object.entries({
    errors: errors || undefined,
    ...rest,
    from: spell(from),
    to: spell(to),
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, String(value)]);
  const view = errors === "" ? "errors" : isRecords ? "records" : "";
  return `#${[view, new URLSearchParams(given).toString()].filter(Boolean).join("&")}`;
}

/** The part of a route that Errors and Records share. */
export function scopeIn({ app, environment }: Partial<Scope>): Partial<Scope> {
  return { app, environment };
}

export function isInScope(one: Scope, { app, environment }: Partial<Scope>): boolean {
  return (app ?? one.app) === one.app && (environment ?? one.environment) === one.environment;
}
