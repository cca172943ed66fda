export type * from "./authenticator.js";
export * from "./http/http-error.js";
export * from "./http/retry-loop.js";
export * from "./http/send-request.js";
