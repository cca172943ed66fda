export { readExportFile, writeExportFile } from "./export-file.js";
