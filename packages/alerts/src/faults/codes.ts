// A code has digits as an id does, but it names the fault: status 401 is not status 500.
import { isObject, type Json, type JsonObject, type LogRecord } from "@daybook/core";

const httpStatus = String.raw`[1-5]\d\d`;
/** Where the words say less, a number counts only if servers really fail with it. */
const failure = String.raw`40\d|41[0-5]|42[2-9]|431|451|50[0-4]|52\d`;
/** Where no word says so, only the commonest failures count, so ids can open few groups. */
const commonFailure = String.raw`40[0-589]|41[03]|42[29]|50[0234]`;
/** Such as `1006`, `P2002` and `42P01`. */
const code = String.raw`-?\d{1,5}|[a-z]{1,4}[_-]?\d{1,5}|\d\d[a-z]\d\d`;
const separator = String.raw`[\s:=#"'(\[]{1,4}`;
/** A number that goes on is a date, a version or an id. */
const whole = String.raw`(?![\w-]|[.,:/]\d)`;
const plural = String.raw`(?!was|has|as|does)[a-z]*[^\Wisu]s`;
const unit = String.raw`[kmgt]i?b|s|sec|min|px|k?g|[kcm]?m|usd|eur|gbp|of`;
/** A number with a unit or a plural after it is an amount. */
const end = String.raw`${whole}(?! ?[%€$£]| (?:${plural}|${unit})\b)`;
/** A process or a request ends with a code. A thing "with code" has an id. */
const endedWith = String.raw`\b(?:fail|error|exit|quit|clos|end|finish|stop|terminat|abort|crash|die|kill|reject|refus|disconnect|respon|repl|return)(?:e|s|es|ed|ped|ded|ied|se|ure)?(?: \w+ly| the \w+)? with`;

/** Only the words around a number show that it is a code. Each pattern's group is the code. */
const codesInText = new RegExp(
  [
    String.raw`(?:status(?:[ _]?code)?(?: of| was| is)?|\bhttp(?:/[\d.]+)?)${separator}(${httpStatus})${whole}`,
    String.raw`\b(?:response|responded|replied|answered|returned|failed|received|got)(?: with)?(?: an?)?${separator}(${failure})${end}`,
    String.raw`\b(?:GET|HEAD|POST|PUT|PATCH|DELETE)\]? \S+ (?:-> |→ |- |\()?(${httpStatus})${end}`,
    String.raw`\b(${httpStatus})(?= (?:status|response|error)\b)`,
    String.raw`(?:(?:\b(?:error|exit|close|result|response|status)[ _]?|${endedWith} |^|[^\w\s?&-] ?|- )code|\berrno|\berror(?= #?\d{1,4}\b)|\bsqlstate|\bexit status)${separator}(${code})${end}`,
    String.raw`^(${failure})${end}`,
    String.raw`\b((?:ORA-|NG|TS)\d{4,5})${whole}`,
  ].join("|"),
  "gi",
);

/** An id follows the noun that it belongs to. A status is set apart by punctuation. */
const statusSetApart = new RegExp(
  String.raw`(?<=(?<!id["']?)[:>→–—-] |[(\[])(?:${commonFailure})${end}`,
  "i",
);

const wholeStatus = new RegExp(`^${httpStatus}$`);
/** SQL's states are any five letters and digits. */
const shortCode = new RegExp(String.raw`^(?:${code}|[\da-z]{5})$`, "i");
/** A name's word may hold one short number, as `HTTP2` and `3ds` do. An id's digits are strewn about. */
const wordOfAName = /^[a-z]*(?:\d{1,3}[a-z]*)?$/i;

export function codesInMessage(message: string): string[] {
  const start = message.slice(0, 300);
  if (!/\d/.test(start)) return [];
  const named = [...start.matchAll(codesInText)].map((match) => match.slice(1).join(""));
  return named.length > 0 ? named : [...(statusSetApart.exec(start) ?? [])];
}

/** The codes in the fields of an error and of its causes, as one text. */
export function codesInFields(chain: readonly Json[]): string {
  const values = chain.filter(isObject).flatMap((error) => [statusOf(error), error.code]);
  return textsOf(values).filter(isCode).join(" ");
}

/** The HTTP status in a record's tags or value. A `code` there may be anything's, so is left out. */
export function statusInRecord({ tags, value }: LogRecord): string {
  const statuses = [statusOf(tags), isObject(value) ? statusOf(value) : undefined];
  return textsOf(statuses).find((status) => wholeStatus.test(status)) ?? "";
}

function statusOf({ status, statusCode, response }: JsonObject): Json | undefined {
  return status ?? statusCode ?? (isObject(response) ? response.status : undefined);
}

function textsOf(values: readonly (Json | undefined)[]): string[] {
  return values
    .filter((value) => typeof value === "string" || typeof value === "number")
    .map(String);
}

function isCode(text: string): boolean {
  if (!text || text.length > 60) return false;
  return shortCode.test(text) || text.split(/[_./-]/).every((word) => wordOfAName.test(word));
}
