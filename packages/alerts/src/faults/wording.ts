// One fault has many messages: each engine has its own words for it.

/** What an engine's own message means, whichever engine wrote it. */
export interface EngineMessage {
  readonly kind: string;
  /** The property that it names, if every engine names it. */
  readonly property: string;
}

/** In the order V8, Firefox, WebKit. A pattern's group is the property. */
const engineMessages: readonly (readonly [kind: string, ...patterns: RegExp[]])[] = [
  [
    "network",
    /^Failed to fetch( \(.*\))?$/,
    /^NetworkError when attempting to fetch resource/,
    /^Load failed( \(.*\))?$/,
  ],
  [
    "import",
    /^(?:Failed to fetch|error loading) dynamically imported module/,
    /^Importing a module script failed/,
  ],
  ["recursion", /^Maximum call stack size exceeded/, /^too much recursion/],
  [
    "json",
    /is not valid JSON$|^Unexpected end of JSON input|(?:in|after) JSON at position/,
    /^JSON\.parse: /,
    /^JSON Parse error: /,
  ],
  [
    "no object",
    /^Cannot (?:read|set) properties of \w+(?: \(\w+ '(.*)'\))?/,
    /^Cannot (?:read|set|destructure) property '([^']*)'/,
    /^can't access property (?:"([^"]*)")?/,
    /^(?:undefined|null) is not an object \(evaluating '(?:.*\.([\w$]+)(?: ?=.*)?'\))?/,
    /^(?:\S+|\(destructured parameter\)) is (?:undefined|null)$/,
    /^Right side of assignment cannot be destructured/,
    /^Cannot convert undefined or null to object|^can't convert \w+ to object/,
    // Where V8 says this of a missing list, the others speak of a property.
    /^[^ ]+(?: \S+)? is not iterable/,
  ],
  ["not callable", /^\S+?(?:\.([\w$]+))? is not a (?:function|constructor)/],
  ["not defined", /^([\w$]+) is not defined$/, /^Can't find variable: (\S+)$/],
  [
    "not initialized",
    /^(?:Cannot access|can't access lexical declaration) \S+ before initialization/,
    /^Cannot access uninitialized variable/,
  ],
  [
    "read-only",
    /^Cannot assign to read only property|^Assignment to constant variable/,
    /^"[^"]*" is read-only$|^invalid assignment to const/,
    /^Attempted to assign to readonly property/,
  ],
  ["date", /^Invalid time value$|^invalid date$|^date value is not finite/i],
  ["url", /^Failed to construct 'URL'|^URL constructor: |cannot be parsed as a URL/],
  ["uri", /^URI malformed$|^malformed URI sequence$|^URI error$/],
  ["array length", /^invalid array length|^Array (?:size|length) (?:is not|must be) a/i],
];

const engineTypes = /^(Type|Reference|Range|Syntax|Internal|URI)Error$/;

/** The app may raise these too, so their type alone does not show that the engine did. */
const abortTypes = /^(AbortError|TimeoutError|DOMException)$/;
const timedOut = /^signal timed out|^The operation (?:timed out|was aborted due to timeout)/;
const aborted =
  /(?:^|: )(?:signal is|The user|Th(?:e|is) operation was|Fetch is|BodyStreamBuffer was) aborted/;

/** What an engine's own message means, be it of a slip or of a request that was given up. */
export function readMessage(type: string, message: string): EngineMessage | undefined {
  if (!abortTypes.test(type)) return readEngineMessage(type, message);
  if (timedOut.test(message)) return { kind: "timeout", property: "" };
  return aborted.test(message) ? { kind: "abort", property: "" } : undefined;
}

export function readEngineMessage(type: string, message: string): EngineMessage | undefined {
  if (!engineTypes.test(type)) return undefined;
  const start = message.slice(0, 300);
  for (const [kind, ...patterns] of engineMessages) {
    for (const pattern of patterns) {
      const match = pattern.exec(start);
      if (match) return { kind, property: match[1] ?? "" };
    }
  }
  return undefined;
}
