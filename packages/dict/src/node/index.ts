export { decodeExport, readExportFile, writeExportFile } from "./export-file.js";
