export { findInFolder } from "../source-maps/folder.js";
