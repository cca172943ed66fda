// Where the server's records go, and with them the pages', which arrive under `client`.
import { configure, consoleHandler, setTags, slackHandler } from "daybook";
import { storage } from "./storage.js";

const url = process.env.SLACK_WEBHOOK_URL;

configure({
  level: "info",
  handlers: [consoleHandler(), ...(url ? [slackHandler({ url, outbox: storage })] : [])],
});
setTags({ release: process.env.NEXT_PUBLIC_RELEASE, environment: process.env.NODE_ENV });
