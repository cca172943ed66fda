// A bundler leaves out what an app does not use, so nothing here needs to be loaded late.
export { httpSync } from "@daybook/sync";
export { openDictIn, replayDict } from "@daybook/dict";
