export { checkSourceMap } from "./check-map.js";
export { mapPatience, type Finding, type MapFinder } from "./finder.js";
export { isHashedPath } from "../faults/hashed-names.js";
export type { SourceMapLoader } from "./loader.js";
export { readMapComment } from "./map-comment.js";
export { checkMapSize, maxMapSize } from "./map-json.js";
export { candidatePaths, isPlainName, isScriptName, type Build, type Script } from "./script.js";
export { StackMapper, type MappedRecord } from "./stack-mapper.js";
export * from "./upload-protocol.js";
