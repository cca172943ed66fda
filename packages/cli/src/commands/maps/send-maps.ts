import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { Build, MapReference, ReleaseReply, ReleaseRequest } from "@daybook/alerts/server";
import { CommandError } from "../../command-error.js";
import type { ServerClient } from "../../server-client.js";
import { startProgress } from "../../terminal/progress.js";
import type { CheckedBuild, SoundMap } from "./check-maps.js";

/** A server may remove a map that it had, between one request and the next. */
const rounds = 3;
const parallelUploads = 4;

/** Sends the maps that the server lacks, and resolves once all the servers apply the release. */
export async function sendMaps(
  client: ServerClient,
  build: Build,
  scripts: CheckedBuild["scripts"],
): Promise<{ sent: number; replaced: readonly string[] }> {
  const body: ReleaseRequest = {
    ...build,
    scripts: scripts.map(({ path, map }) => ({ path, map: map && { id: map.id, size: map.size } })),
  };
  const byId = new Map(
    scripts.flatMap(({ path, map }) => (map ? [[map.id, { ...map, path }]] : [])),
  );
  let sent = 0;
  for (let round = 0; round < rounds; round++) {
    const reply = await client.post<ReleaseReply>("/source-maps/release", "missing", { body });
    if (reply.missing.length === 0) {
      await sleep(reply.activeIn ?? 0);
      return { sent, replaced: reply.replaced ?? [] };
    }
    const missing = reply.missing.flatMap((id) => byId.get(id) ?? []);
    await sendEach(client, build, missing);
    sent += missing.length;
  }
  throw new CommandError(
    `${client.url} does not keep the maps that it is sent. Do all its servers share one file store?`,
  );
}

async function sendEach(client: ServerClient, build: Build, maps: (SoundMap & { path: string })[]) {
  const progress = startProgress("Uploading source maps");
  const total = maps.reduce((sum, { size }) => sum + size, 0);
  const waiting = [...maps];
  let done = 0;

  async function work(): Promise<void> {
    for (let map = waiting.shift(); map; map = waiting.shift()) {
      const { file, path, size } = map;
      const body = await promisify(gzip)(await map.read());
      let counted = 0;
      const onSent = (share: number) => {
        done += share * size - counted;
        counted = share * size;
      };
      const stored = await client
        .post<MapReference>("/source-maps/map", "id", { query: { ...build, path }, body, onSent })
        .catch((error: Error) => {
          throw new CommandError(`Cannot upload ${file}: ${error.message}`);
        });
      if (stored.id !== map.id) throw new CommandError(`${file} changed during the upload.`);
      onSent(1);
    }
  }

  // By a timer, so that no request draws after another has failed.
  const drawing = setInterval(() => progress.update(done, total), 100);
  try {
    await Promise.all(Array.from({ length: parallelUploads }, work));
  } finally {
    waiting.length = 0;
    clearInterval(drawing);
    progress.clear();
  }
}
