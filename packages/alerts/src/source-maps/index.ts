export type { SourceMapLoader } from "./finder.js";
export { StackMapper, type MappedRecord } from "./stack-mapper.js";
