export { storageConformance, type ConformanceCase } from "./suite.js";
