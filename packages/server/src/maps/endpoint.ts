import { checkSourceMap, isPlainName, maxMapSize, uploadLimits } from "@daybook/alerts/server";
import type { ReleaseReply, ReleaseRequest } from "@daybook/alerts/server";
import { Gate } from "@daybook/core";
import { isFileId } from "@daybook/files/protocol";
import { messageOf } from "@daybook/replica";
import { z } from "zod";
import { readBody, unpackBody } from "../http/read-body.js";
import { readJson } from "../http/read-json.js";
import { Refusal } from "../http/refusal.js";
import { partSize, type MapStore } from "./map-store.js";
import { publishRelease, pruneApp } from "./releases.js";

const build = {
  app: z.string().max(uploadLimits.app).default(""),
  release: z.string().min(1).max(uploadLimits.release),
};
const path = z
  .string()
  .max(1000)
  .refine((text) => text.split("/").every(isPlainName), "Expected a path such as assets/app.js");
const reference = z.object({
  id: z.string().refine(isFileId, "A map's id is sha256- and 64 hex digits"),
  size: z.int().min(1).max(maxMapSize),
});
const mapQuery = z.object({ ...build, path });
const releaseRequest = z.object({
  ...build,
  scripts: z
    .array(z.unknown())
    .min(1)
    .max(uploadLimits.scripts)
    .pipe(z.array(z.object({ path, map: reference.optional() }))),
});

/** A map takes several times its size while it is checked, and memory belongs to the process. */
const checking = /* @__PURE__ */ new Gate(1);

/** What stands behind `/source-maps/…`, once a request is permitted. */
export class MapsEndpoint {
  readonly #publishing = new Gate(1);

  constructor(
    private readonly store: MapStore,
    private readonly report: (error: unknown) => void,
  ) {}

  /** Checks and stores one map. It is not applied until its release names it. */
  async receiveMap(request: Request): Promise<object> {
    const query = mapQuery.parse(Object.fromEntries(new URL(request.url).searchParams));
    const refuse = (error: unknown): never => {
      const isLarge = error instanceof Refusal && error.status === 413;
      const reason = isLarge ? `It is larger than ${maxMapSize / 2 ** 20} MiB.` : messageOf(error);
      const message = `The source map of ${query.path} is refused: ${reason}`;
      throw new Refusal(isLarge ? 413 : 400, isLarge ? "too-large" : "broken-map", message);
    };
    const sent = await readBody(request, maxMapSize).catch(refuse);
    const check = async () => {
      const text = typeof sent === "string" ? sent : await unpackBody(sent, maxMapSize);
      await checkSourceMap(text);
      return new TextEncoder().encode(text);
    };
    return this.store.addMap(query, await checking.run(check).catch(refuse));
  }

  async receiveRelease(request: Request): Promise<[ReleaseRequest, ReleaseReply]> {
    const release = releaseRequest.parse((await readJson(request, partSize)).json);
    return this.#publishing.run(async () => {
      const reply = await publishRelease(this.store, release);
      // The upload counts by now, and the next one prunes again.
      if (reply.missing.length === 0) await pruneApp(this.store, release.app).catch(this.report);
      return [release, reply];
    });
  }
}
