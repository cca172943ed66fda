export { ErrorBoundary, type ErrorBoundaryProps } from "./react/error-boundary.js";
export { useDict } from "./react/use-dict.js";
export { useSyncStatus } from "./react/use-sync-status.js";
