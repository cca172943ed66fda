// What only a server needs: source maps, and groups in storage.
export type { SourceMapLoader } from "./source-maps/finder.js";
export { StackMapper, type MappedRecord } from "./source-maps/stack-mapper.js";
export { isFault, StoredGroups } from "./stored/stored-groups.js";
export * from "./stored/views.js";
