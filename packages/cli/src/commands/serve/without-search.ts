import type { DaybookServer } from "@daybook/server";

const message = "With --no-inspector, records can be searched only if --keep-records is given.";

/**
 * `--no-inspector` has always meant that nobody can read what others sent, even with the token that
 * senders hold. Keeping records by default must not undo that.
 */
export function withoutSearch(app: DaybookServer): DaybookServer {
  const fetch: DaybookServer["fetch"] = (request, connection) =>
    /\/records\/(search|count|info)$/.test(new URL(request.url).pathname)
      ? Promise.resolve(Response.json({ error: { code: "no-search", message } }, { status: 404 }))
      : app.fetch(request, connection);
  return { ...app, fetch };
}
