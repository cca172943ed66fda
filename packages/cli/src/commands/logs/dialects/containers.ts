// Takes a program's lines out of what Docker, Compose and Kubernetes wrap them in.
import { parseJsonObject } from "./parse-json.js";
import { readTime } from "./times.js";

/** One line of a program's output. */
export interface ProgramLine {
  readonly text: string;
  /** What stood before it, to be shown again: a container's name or a time. */
  readonly prefix?: string;
  readonly container?: string;
  /** When the runtime received it. */
  readonly time?: Date;
}

const colour = String.raw`(?:\x1b\[[\d;]*m)*`;
const composePrefix = new RegExp(
  String.raw`^${colour}(\w[\w.-]{0,127})${colour}( {1,128})\|(?:${colour} ${colour}|${colour}$)`,
);
const kubectlPrefix = /^\[pod\/([\w./-]+)\] /;
const runtimeTime = String.raw`(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d))`;
const timePrefix = new RegExp(`^${runtimeTime} `);
const criPrefix = new RegExp(`^${runtimeTime} (stdout|stderr) ([FP])(?: |$)`);

/** Pieces are joined up to this length, so that a line that never ends cannot fill the memory. */
const maxJoinedLength = 32 * 1024 * 1024;
/** A little under 16 KiB, which leaves room for a character that was not cut in two. */
const leastBytesOfFullPiece = 16_380;

/** Unwraps the lines of a runtime's own log files, in which a long line comes in several pieces. */
export class RuntimeLog {
  readonly #unfinished = new Map<string, ProgramLine>();

  /** The program's line that this one completes, if any. Any other kind of line stands for itself. */
  unwrap(line: string): ProgramLine | undefined {
    const piece = readDockerPiece(line) ?? readCriPiece(line);
    if (!piece) return { text: line };
    const start = this.#unfinished.get(piece.stream);
    const joined = { text: (start?.text ?? "") + piece.text, time: start?.time ?? piece.time };
    if (piece.isLast || joined.text.length > maxJoinedLength) {
      this.#unfinished.delete(piece.stream);
      return joined;
    }
    this.#unfinished.set(piece.stream, joined);
    return undefined;
  }

  /** The lines that were never finished. */
  end(): ProgramLine[] {
    const lines = [...this.#unfinished.values()];
    this.#unfinished.clear();
    return lines;
  }
}

/** The line behind the prefixes of `docker compose logs`, `kubectl logs` and `--timestamps`. */
export function removePrefixes(line: ProgramLine): ProgramLine | undefined {
  const compose = composePrefix.exec(line.text);
  const named = compose ?? kubectlPrefix.exec(line.text);
  const rest = line.text.slice(named?.[0].length ?? 0);
  const timed = timePrefix.exec(rest);
  if (!named && !timed) return undefined;
  const label = compose ? `${compose[1]}${compose[2]}| ` : (named?.[0] ?? "");
  return {
    text: rest.slice(timed?.[0].length ?? 0),
    prefix: label + (timed?.[0] ?? ""),
    container: named?.[1],
    time: readTime(timed?.[1]) ?? line.time,
  };
}

/**
 * Docker's json-file driver cuts a line into pieces of 16 KiB, and ends the last with its line
 * break. A short piece with none is what a container wrote last, and the next is no part of it.
 */
function readDockerPiece(line: string) {
  const data = /"stream" *: *"std(out|err)"/.test(line) ? parseJsonObject(line) : undefined;
  if (!data || typeof data.log !== "string" || typeof data.stream !== "string") {
    return undefined;
  }
  const text = data.log.replace(/\r?\n$/, "");
  const isLast = text !== data.log || Buffer.byteLength(text) < leastBytesOfFullPiece;
  return { text, stream: data.stream, time: readTime(data.time), isLast };
}

function readCriPiece(line: string) {
  const [prefix, time, stream, kind] = criPrefix.exec(line) ?? [];
  if (prefix === undefined) return undefined;
  const text = line.slice(prefix.length);
  return { text, stream: stream!, time: readTime(time), isLast: kind === "F" };
}
