import type { EndpointReply } from "../http/endpoint.js";
import type { Attempt } from "./destination.js";

/** Posts a body with gzip, or as it is where it cannot be compressed. */
export async function postCompressed(body: string, attempt: Attempt): Promise<EndpointReply> {
  // Compressing never finishes in a page that is going.
  const compressed = !attempt.isLast && (await gzip(body));
  return compressed ? attempt.post(compressed, { "content-encoding": "gzip" }) : attempt.post(body);
}

/** Gives nothing on a runtime that cannot compress, such as Next's edge. */
async function gzip(text: string): Promise<Uint8Array | undefined> {
  try {
    // Through `globalThis`, since Next's build warns of the bare name even where it is never run.
    const compression = new globalThis.CompressionStream("gzip");
    const compressed = new Blob([text]).stream().pipeThrough(compression);
    return new Uint8Array(await new Response(compressed).arrayBuffer());
  } catch {
    return undefined;
  }
}
