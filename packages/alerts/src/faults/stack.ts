// Stacks come from clients, so they are cut to a length at which no pattern here backtracks far.

export interface Frame {
  /** Empty for an anonymous function. */
  readonly function: string;
  /** The script's URL, or after source mapping the original file. */
  readonly file: string;
  /** Both count from 1. A column of 0 is unknown. */
  readonly line: number;
  readonly column: number;
  /** Whether it awaited the frame above, and did not call it. Engines differ in showing these. */
  readonly isAsync?: boolean;
  /** Whether it ran inside `eval` or the like. */
  readonly isEvaluated?: boolean;
  /** Whether it is a library's, the runtime's, an extension's or evaluated, and not the app's own. */
  readonly isForeign?: boolean;
  /** Set once a source map has been applied. */
  readonly original?: Original;
}

export interface Original {
  /** The URL of the script that ran. */
  readonly script: string;
  /** The line of source, if the map holds the sources. */
  readonly code?: string;
  /** The line that begins that statement. Engines point at different lines of a long chain. */
  readonly statement?: string;
}

const maxFrames = 30;
const maxLines = 200;
const maxLineLength = 1000;

const foreignFile = /(^|[/\\])node_modules[/\\]|^(node:|[a-z-]+-extension:|webkit-masked-url:)/;

export function isForeignFile(file: string): boolean {
  return foreignFile.test(file);
}

/** The lines of a stack, less the message with which V8 begins it, which may imitate frames. */
export function stackLines(stack: string, message: string): string[] {
  const start = message ? stack.indexOf(`: ${message}`) : -1;
  const hasHeading = start >= 0 && !stack.slice(0, start).includes("\n");
  const rest = hasHeading ? stack.slice(start + message.length + 2) : stack;
  const lines = rest.split(/\r?\n/, maxLines).filter((line) => line.trim());
  // The message may have been changed, cut or redacted since the stack was made.
  const firstOfV8 = lines.findIndex((line) => /^ +at /.test(line));
  return lines.slice(Math.max(firstOfV8, 0)).slice(0, maxFrames);
}

/** V8 writes `at name (file:1:2)` or `at file:1:2`; Firefox and WebKit write `name@file:1:2`. */
export function parseFrame(line: string): Frame | undefined {
  if (line.length > maxLineLength) return undefined;
  const text = withOriginOfEval(line);
  const position = /:(\d{1,9}):(\d{1,9})\)?$/.exec(text);
  if (!position) return undefined;
  const head = text.slice(0, position.index).trimStart();
  const { name, file } = head.startsWith("at ") ? splitV8(head.slice(3)) : splitAtSign(head);
  if (!file || /^eval at |^<anonymous>$/.test(file)) return undefined;
  const isEvaluated = text !== line;
  return {
    function: name.replace(/^async( |\*|$)/, ""),
    file,
    line: Number(position[1]),
    column: Number(position[2]),
    isAsync: /^async( |$)|\*/.test(name),
    isEvaluated,
    // WebKit gives evaluated code no place, so a fault is told by the frames around it.
    isForeign: isEvaluated || isForeignFile(file),
  };
}

/** Evaluated code has no file, so its place is the call that evaluated it. Firefox omits the column. */
function withOriginOfEval(line: string): string {
  return line
    .replace(/(?:eval at [^(]*\()+(.*?:\d+:\d+)\).*\d/, "$1")
    .replace(/ line (\d+) > .*/, ":$1:0");
}

/** A name and a path may both hold brackets. The place begins at the one that is left open. */
function splitV8(head: string): { name: string; file: string } {
  const [, name = "", awaited = "", file = ""] = /^(?:(.*?) ?\((?![^(]*\)))?(async )?(.*)/.exec(
    head,
  )!;
  return { name: awaited + name, file };
}

function splitAtSign(head: string): { name: string; file: string } {
  // WebKit may leave the sign out, and a URL or a path may hold one of its own.
  if (/^[\w-]+:[/\\]/.test(head)) return { name: "", file: head };
  const sign = head.indexOf("@");
  return { name: head.slice(0, sign), file: sign < 0 ? "" : head.slice(sign + 1) };
}

export function parseStack(stack: string, message: string): Frame[] {
  return stackLines(stack, message)
    .map(parseFrame)
    .filter((frame) => frame !== undefined);
}

/** `file:line:column` after the function's name, as V8 writes it. */
export function spellFrame({ function: name, file, line, column }: Frame): string {
  const place = `${file}:${line}:${column}`;
  return name ? `${name} (${place})` : place;
}

/** The app's own frames, or if it has none, all. */
export function ownFrames(frames: readonly Frame[]): readonly Frame[] {
  const own = frames.filter((frame) => !frame.isForeign);
  return own.length > 0 ? own : frames;
}

/** A URL's or a path's last part. */
export function fileName(file: string): string {
  const [path = ""] = file.split(/[?#]/, 1);
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}
