export { createInspector, linkToGroup } from "./inspector.js";
export type { FeedPage } from "./messages.js";
export type * from "./record-messages.js";
