export { fileStorage } from "@daybook/storage/node";
