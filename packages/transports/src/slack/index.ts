export * from "./slack-handler.js";
