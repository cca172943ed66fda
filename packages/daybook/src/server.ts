export * from "@daybook/server";
