export * from "@daybook/dict/yjs";
