// `/records/search`, `/records/count` and `/records/info`. They are a site, so that no app's page
// can read them with its visitor's cookies.
import { isObject, type JsonObject } from "@daybook/core";
import { z } from "zod";
import { readJson } from "../http/read-json.js";
import { checkMethod, Refusal } from "../http/refusal.js";
import type { Site } from "../http/service.js";
import type { RecordStore } from "./record-store.js";
import { parseTerms } from "./search/terms.js";

const route = /\/records\/(search|count|info)$/;
const maxBodyBytes = 2 ** 16;
/** Those that are under way, and those that wait for their turn. */
const maxRequests = 16;

const selection = {
  text: z.string().max(2000).refine(hasFewTerms, "Expected up to 30 terms").optional(),
  filter: z.custom<JsonObject>(hasFewFields, "Expected an object of up to 50 values").optional(),
  app: z.string().optional(),
  environment: z.string().optional(),
  level: z.number().optional(),
  start: z.number().optional(),
  finish: z.number().optional(),
  after: z.int().optional(),
  before: z.int().optional(),
};
// Strict, since a misspelt field would quietly widen the search.
const searchSchema = z.strictObject({
  ...selection,
  order: z.enum(["newest", "oldest"]).optional(),
  limit: z.int().min(1).max(1000).optional(),
});
const countSchema = z.strictObject({ ...selection, period: z.int().min(1).optional() });

function hasFewTerms(text: string): boolean {
  return parseTerms(text).length <= 30;
}

function hasFewFields(filter: unknown): boolean {
  return isObject(filter) && Object.values(filter).flat().length <= 50;
}

export function recordsSite(store: RecordStore): Site {
  let requests = 0;

  async function run(call: string, request: Request): Promise<string> {
    if (call === "info") return JSON.stringify(await store.info());
    const { json } = await readJson(request, maxBodyBytes);
    if (call === "count") {
      return JSON.stringify(await store.searcher.count(countSchema.parse(json), request.signal));
    }
    const search = searchSchema.parse(json);
    const { matches, ...step } = await store.searcher.search(search, request.signal);
    const records = matches.map(({ key, line }) => ({ key, record: JSON.parse(line) as unknown }));
    return JSON.stringify({ ...step, records });
  }

  return {
    name: "records",
    serves: (request) => route.test(new URL(request.url).pathname),
    async answer(request, { permit }) {
      checkMethod(request, ["POST"]);
      await permit({ action: "read-logs" });
      if (requests >= maxRequests) {
        const message = `The server holds ${maxRequests} searches at once.`;
        throw new Refusal(429, "searches", message, { "retry-after": "1" });
      }
      requests++;
      try {
        return await run(route.exec(new URL(request.url).pathname)![1]!, request);
      } catch (error) {
        // Nobody is left to read the reply, and it is no fault of the server's.
        if (request.signal.aborted) throw new Refusal(499, "cancelled", "The caller has left.");
        throw error;
      } finally {
        requests--;
      }
    },
  };
}
