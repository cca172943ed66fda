// What only a server needs: source maps, and groups in storage.
export { scopeKey, scopeOf, type Scope } from "./faults/facts.js";
export { defaultThreshold } from "./groups/spikes.js";
export * from "./source-maps/index.js";
export { isFault, StoredGroups, type StoredGroupsOptions } from "./stored/stored-groups.js";
export * from "./stored/views.js";
export { createPacer } from "./pacer.js";
