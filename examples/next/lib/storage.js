import { fileStorage } from "daybook/node";

/** On a host with no lasting disk, or with several servers, use `redisStorage` here. */
export const storage = fileStorage(process.env.DATA_DIR || ".daybook");
