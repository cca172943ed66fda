// A code has digits as an id does, but it names the fault: status 401 is not status 500.
import { isObject, type Json } from "@daybook/core";

const httpStatus = String.raw`[1-5]\d\d`;
/** Where the words say less, a number counts only if servers really fail with it. */
const failure = String.raw`40\d|41[0-5]|42[2-9]|431|451|50[0-4]|52\d`;
/** Such as `1006`, `P2002` and `42P01`. */
const code = String.raw`-?\d{1,5}|[a-z]{1,4}[_-]?\d{1,5}|\d\d[a-z]\d\d`;
const separator = String.raw`[\s:=#"'(\[]{1,4}`;
/** A number that goes on, or has a unit or a plural after it, is a date or an amount. */
const end = String.raw`(?![\w-]|[.,:/]\d| (?!status|was|is|as)[a-z]+s\b)`;

/** Only the words around a number show that it is a code. Each pattern's group is the code. */
const codesInText = new RegExp(
  [
    String.raw`(?:status(?:[ _]?code)?(?: of| was| is)?|\bhttp(?:/[\d.]+)?)${separator}(${httpStatus})`,
    String.raw`\b(?:response|responded|replied|answered|returned|failed|received|got)(?: with)?(?: an?)?${separator}(${failure})`,
    String.raw`\b(?:GET|HEAD|POST|PUT|PATCH|DELETE)\]? \S+ (?:-> |→ |- |\()?(${httpStatus})`,
    String.raw`\b(${httpStatus})(?= (?:status|response|error)\b)`,
    String.raw`(?:(?:\b(?:error|exit|close|result|response|status|with)[ _]?|^|[^\w\s] ?)code|\berrno|\berror(?= #?\d{1,4}\b)|\bsqlstate|\bexit status)${separator}(${code})`,
    String.raw`^(${failure})`,
    String.raw`\b((?:ORA-|NG|TS)\d{4,5})`,
  ]
    .map((pattern) => pattern + end)
    .join("|"),
  "gi",
);

/** A name such as `card_declined` has no digit, and so is no id either. */
const wholeCode = new RegExp(`^(?:${code}|[a-z_./-]{1,60})$`, "i");

export function codesInMessage(message: string): string[] {
  const start = message.slice(0, 300);
  if (!/\d/.test(start)) return [];
  return [...start.matchAll(codesInText)].map((match) => match.slice(1).join(""));
}

/** The codes in the fields of an error and of its causes, as one text. */
export function codesInFields(chain: readonly Json[]): string {
  const values = chain.filter(isObject).flatMap((error) => {
    const { status, statusCode, response, code } = error;
    return [status ?? statusCode ?? (isObject(response) ? response.status : undefined), code];
  });
  return values
    .filter((value) => typeof value === "string" || typeof value === "number")
    .filter((value) => wholeCode.test(String(value)))
    .join(" ");
}
