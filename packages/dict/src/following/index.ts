// What a server needs in order to run followers.
export { Following } from "./following.js";
export { noticeLogName, type Notice } from "./notices.js";
export { Places, type Place } from "./places.js";
export { Playback, type PlayedEntry } from "./playback.js";
export type { Registration } from "./registry.js";
export { StoredValue } from "./stored-value.js";
