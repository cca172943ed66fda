export type { InspectorAccess, InspectorCaller, InspectorHost } from "./host.js";
export { createInspector, linkToGroup } from "./inspector.js";
export type { FeedPage } from "./messages.js";
