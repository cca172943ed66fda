// The part of `createServer`'s options that concerns collected records and the inspector.
import type { SourceMapLoader } from "@daybook/alerts/server";
import type { RecordSettings } from "../records/retention.js";
import type { AlertSettings } from "./alert-settings.js";
import type { ScrubSetting } from "./scrub.js";

/** What `authorize` is asked about records: to send, to see, to manage errors, to upload maps. */
export type CollectorAction = "log" | "read-logs" | "manage-errors" | "upload-maps";

export interface CollectorSettings {
  /** Serves a page at `/inspector/`, which shows each user what `authorize` allows. */
  readonly inspector?: boolean;
  /** The folder that holds the app's source maps, such as `dist`, or a function that gives them. */
  readonly sourceMaps?: string | URL | SourceMapLoader;
  /** Where people reach this server, such as `https://logs.example.com`. Alerts link to it. */
  readonly publicUrl?: string | URL;
  /** Keeps the records in the storage, where `server.records` and the inspector search them. */
  readonly records?: RecordSettings | false;
  /** When a known error counts as a spike. */
  readonly alerts?: AlertSettings;
  /** What to replace in the text of every record that the server takes, beside card numbers. */
  readonly scrub?: ScrubSetting;
  /** `false` takes what is hidden by default, card numbers too, as it was sent. */
  readonly redact?: boolean;
}

export const collectorOptionNames: readonly (keyof CollectorSettings)[] = [
  "inspector",
  "sourceMaps",
  "publicUrl",
  "records",
  "alerts",
  "scrub",
  "redact",
];

export function checkCollectorOptions({ sourceMaps, publicUrl, redact }: CollectorSettings): void {
  if (redact !== undefined && typeof redact !== "boolean") {
    throw new TypeError("redact must be true or false.");
  }
  if (sourceMaps !== undefined && typeof sourceMaps !== "function" && !isFolder(sourceMaps)) {
    throw new TypeError('sourceMaps must be a folder, such as "dist", or a function.');
  }
  if (publicUrl !== undefined && !isPublicUrl(publicUrl)) {
    throw new TypeError(
      "publicUrl must be a URL such as https://logs.example.com, with no password, query or fragment.",
    );
  }
}

function isFolder(given: unknown): boolean {
  if (given instanceof URL) return given.protocol === "file:";
  return typeof given === "string" && given !== "" && !given.includes("://");
}

function isPublicUrl(given: string | URL): boolean {
  try {
    return /^https?:\/\/[^@/]+\/[^?#|]{0,300}$/.test(new URL(given).href);
  } catch {
    return false;
  }
}
