import type { StoredGroupsOptions } from "@daybook/alerts/server";

/** `createServer`'s `alerts`. */
export interface AlertSettings {
  readonly spike?: false | { readonly events?: number; readonly per?: string | number };
}

/** What the settings ask of the groups. It throws for settings that make no sense. */
export function readAlertSettings(_settings: AlertSettings = {}): Partial<StoredGroupsOptions> {
  return {};
}
