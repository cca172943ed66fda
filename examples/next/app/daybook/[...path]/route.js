// Daybook's whole server: the relay for the pages' records, sync, and the inspector.
import { createServer } from "daybook/server";
import { storage } from "../../../lib/storage.js";

let server;

function answer(request) {
  // Made at the first request, since `next build` also loads this file.
  server ??= createServer({
    storage,
    sourceMaps: ".next",
    inspector: true,
    publicUrl: `http://127.0.0.1:${process.env.PORT}/daybook`,
  });
  return server.fetch(request);
}

export { answer as GET, answer as POST };
