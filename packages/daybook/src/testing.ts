export { storageConformance, type ConformanceCase } from "@daybook/storage/conformance";
