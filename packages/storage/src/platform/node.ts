export { isExiting, onExit } from "@daybook/core/node";
