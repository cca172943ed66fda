import { redactedMarker, type LogRecord } from "@daybook/core";

const secretKey = /(authorization|cookies?|password|token|secret|api.?key)$/i;

/** What comes before a secret in text: in a header, a query, JSON, or a URL. */
const secretInText =
  /((?:authorization|cookie): ?(?!")|(?:authorization|cookie|password|token|secret|api.?key)": ?")[^\r\n"]+|((?:password|token|secret|api.?key)=|bearer (?=\S{12})|hooks\.slack\.com\/)[^\s&"]+|(:\/\/[^\s/:]*:)[^\s/@]+(?=@)/gi;

/** A copy that is fit to leave the machine. */
export function hideSecrets(record: LogRecord): LogRecord {
  const origin = globalThis.location?.origin;
  // A stack frame's line and column follow the query.
  const trimOwn = (url: string) =>
    origin && url.startsWith(origin) ? url.replace(/[?#].*?(?=(:\d+){2}\)?$|$)/, "") : url;

  const text = JSON.stringify(record, function (this: unknown[], key, value: unknown) {
    // In a list of headers, such as Node's `rawHeaders`, a value follows its name.
    const label = Array.isArray(this) ? this[Number(key) - 1] : key;
    if (typeof label === "string" && secretKey.test(label)) return redactedMarker;
    return typeof value === "string"
      ? value
          .replace(/https?:\/\/[^\s"]+/g, trimOwn)
          .replace(secretInText, `$1$2$3${redactedMarker}`)
      : value;
  });
  return { ...(JSON.parse(text) as LogRecord), timestamp: record.timestamp };
}
