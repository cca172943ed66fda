// A server in this process with loggers of its own, for tests beside the server's source.
import { getNamespace } from "@daybook/core";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { onTestFinished } from "vitest";

/** Records as a sender would post them, with ids that no other call gives. */
export function asSent(records) {
  const session = crypto.randomUUID();
  return records.map((fields, number) => ({
    id: `${session}-${number.toString(36).padStart(8, "0")}`,
    ...{ timestamp: new Date().toISOString(), level: "info", name: "app", message: "" },
    ...(typeof fields === "string" ? { message: fields } : fields),
  }));
}

export function startCollecting({ logging, ...options } = {}) {
  const namespace = getNamespace([crypto.randomUUID()]);
  const reports = [];
  onTestFinished(namespace.getLogger().on("error", (error) => reports.push(error.message)));
  namespace.configure({ level: "trace", handlers: [], ...logging });
  const server = createServer({
    storage: memoryStorage(),
    logger: namespace.getLogger(),
    records: {},
    inspector: true,
    limits: { recordsPerSecond: 1e9, requestsPerSecond: 1e9 },
    ...options,
  });
  onTestFinished(() => server.close());
  const request = (path, init) => server.fetch(new Request(`http://127.0.0.1/${path}`, init));
  const post = (path, body = {}, init) =>
    request(path, { method: "POST", body: JSON.stringify(body), ...init });
  const deliver = async (records) => (await post("logs", { version: 1, records })).status;

  return {
    ...{ server, namespace, reports, request, post, deliver },
    ask: async (path, body) => (await post(path, body)).json(),
    health: async () => (await request("health")).status,
    messages: async (query) => (await server.records.read(query)).map(({ message }) => message),
    async send(records) {
      const sent = asSent(records);
      for (let at = 0; at < sent.length; at += 500) {
        const status = await deliver(sent.slice(at, at + 500));
        if (status !== 200) throw new Error(`The batch got ${status}: ${reports.join()}`);
      }
    },
  };
}

/** The storage, with `intercept(method, logName, call)` around each read and append. */
export function intercepted(storage, intercept) {
  const open = (name) => {
    const log = storage.open(name);
    const around =
      (method) =>
      async (...given) =>
        intercept(
          method,
          name,
          (...changed) => log[method](...(changed.length ? changed : given)),
          given,
        );
    return { ...log, read: around("read"), append: around("append") };
  };
  return { ...storage, open };
}
