import { expect, test } from "vitest";
import { codesInMessage } from "./codes.js";
import { messageTemplate } from "./template.js";

const dates = [...Array(24).keys()].map((step) => new Date(Date.UTC(2026, 0, 1 + 16 * step, step)));
const inEnglish = (locale: string, options: Intl.DateTimeFormatOptions) => (date: Date) =>
  date.toLocaleString(locale, { timeZone: "Europe/London", ...options });

test.each<[string, (date: Date) => string]>([
  ["toString", String],
  ["toUTCString", (date) => date.toUTCString()],
  ["toDateString", (date) => date.toDateString()],
  ["a short American date", inEnglish("en-US", {})],
  ["a medium American date", inEnglish("en-US", { dateStyle: "medium", timeStyle: "short" })],
  ["a full British date", inEnglish("en-GB", { dateStyle: "full", timeStyle: "long" })],
  ["a medium British date", inEnglish("en-GB", { dateStyle: "medium" })],
  ["a weekday", inEnglish("en-US", { weekday: "long" })],
  ["a month and year", inEnglish("en-US", { month: "long", year: "numeric" })],
  ["a month", inEnglish("en-US", { month: "long" })],
])("%s leaves one template", (_, spell) => {
  const templates = dates.map((date) => messageTemplate(`Closed for ${spell(date)}.`));
  expect([...new Set(templates)]).toHaveLength(1);
});

test.each([
  ["No CSS for /assets/Basket-?.css", "BkWpLmnz", "Dq3xT9aB", "abcdwxyz", "B_x-kaQz"],
  ["No https://cdn.example/Basket.?.chunk.js", "BkWpLmnz", "3f2b8c1e", "fadebead"],
  ["No chunk-?.js.", "QWERTZUI", "QWERTZU2"],
  ["Build ? is gone", "BkWpLmnz", "Dq3xT9aB", "deadbee"],
  ["No account for ?.", "ann@example.com", "[redacted]"],
  ["Card ? was declined", "4242 4242 4242 4242", "[redacted]"],
  ["At 10:00:00 GMT+0100 (?)", "Central European Standard Time", "Mitteleuropäische Normalzeit"],
])("%j is one template", (message, ...parts) => {
  const templates = parts.map((part) => messageTemplate(message.replace("?", part)));
  expect([...new Set(templates)]).toHaveLength(1);
});

test.each([
  "Cannot find user-settings.js",
  "Cannot find ShoppingCart.tsx",
  "window.location.assign failed",
  "this.props.onSubmit.call failed",
  "The version mismatch persists",
  "Build ShoppingCart first",
])("%j keeps its words", (message) => {
  expect(messageTemplate(message)).toBe(message);
});

test.each([
  ["Request failed with status code 401", "401"],
  ["HTTP error! status: 500", "500"],
  ["HTTP 503", "503"],
  ["The server responded with a status of 404 ()", "404"],
  ["Checkout failed (502)", "502"],
  ["POST /api/orders/17 returned 409", "409"],
  ["GET /api/orders/404 500", "500"],
  ["[GET] /api/cart: 401", "401"],
  ["401 Invalid key", "401"],
  ['Refused: {"statusCode":422,"id":17}', "422"],
  ["Got a 429 response", "429"],
  ["Minified React error #418; visit", "418"],
  ["The socket closed with code 1006", "1006"],
  ["Refused (code: P2002)", "P2002"],
  ["ORA-00942: no such table", "ORA-00942"],
  ["Order 404 not found", ""],
  ["404 items are missing", ""],
  ["No such zip code 94103", ""],
  ["The query returned 250 rows", ""],
  ["The upload failed: 347 chunks are left", ""],
  ["Slow response: 412 ms", ""],
  ["Payment failed: 347", ""],
  ["Error 2026-03-01", ""],
  ["Unexpected error 48213", ""],
])("the code in %j is %j", (message, code) => {
  expect(codesInMessage(message).join()).toBe(code);
});
