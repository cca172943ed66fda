import { maximumDepth } from "@daybook/dict";
import { Refusal } from "./refusal.js";

/** One level of a stored Map takes three of JSON, and the message around it takes a few more. */
export const maximumNesting = maximumDepth * 3 + 32;

/** Reads a body, plain or gzipped, and stops as soon as it is past a limit. */
export async function readJson(
  request: Request,
  byteLimit: number,
): Promise<{ json: unknown; size: number }> {
  const text = await readText(request, byteLimit);
  checkNesting(text);
  try {
    return { json: JSON.parse(text), size: text.length };
  } catch (error) {
    throw new Refusal(400, "invalid", `The body is not JSON: ${(error as Error).message}`);
  }
}

async function readText(request: Request, byteLimit: number): Promise<string> {
  const tooLarge = () => new Refusal(413, "too-large", `A body may have ${byteLimit} bytes.`);
  const length = request.headers.get("content-length");
  const encoding = request.headers.get("content-encoding")?.toLowerCase() ?? "identity";
  if (Number(length) > byteLimit) throw tooLarge();
  if (encoding !== "identity" && encoding !== "gzip") {
    throw new Refusal(415, "invalid", "A body may be plain, or compressed with gzip.");
  }
  try {
    // The HTTP server holds a body to its declared length, and reads it faster without a stream.
    if (length !== null && encoding === "identity") return await request.text();
    // Firefox has no `body` on a Request.
    const stream = request.body ?? (await request.blob()).stream();
    const body = encoding === "gzip" ? stream.pipeThrough(new DecompressionStream("gzip")) : stream;
    const reader = body.getReader();
    const decoder = new TextDecoder();
    let text = "";
    for (let bytes = 0; ;) {
      const { done, value } = await reader.read();
      if (done) return text + decoder.decode();
      // The stream is left as it is: cancelling it would close the connection before the reply.
      if ((bytes += value.length) > byteLimit) throw tooLarge();
      text += decoder.decode(value, { stream: true });
    }
  } catch (error) {
    if (error instanceof Refusal) throw error;

    throw new Refusal(400, "invalid", `The body cannot be read: ${String(error)}`);
  }
}

const [quote, backslash, openList, closeList, openObject, closeObject] = /* @__PURE__ */ Array.from(
  '"\\[]{}',
  (character) => character.charCodeAt(0),
);

/** Done on the text, since parsing millions of brackets takes seconds. */
function checkNesting(text: string): void {
  let depth = 0;
  let isInString = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === quote) isInString = !isInString;
    else if (isInString) index += code === backslash ? 1 : 0;
    else if (code === closeList || code === closeObject) depth--;
    else if ((code === openList || code === openObject) && ++depth > maximumNesting) {
      throw new Refusal(400, "too-deep", `A body may nest ${maximumNesting} levels deep.`);
    }
  }
}
