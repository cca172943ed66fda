import { expect, test } from "vitest";
import { codesInFields, codesInMessage } from "./codes.js";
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
  ["No /_nuxt/?.js", "BxYzAbcd", "DqrsTuvw", "Dq4sTuvw", "abcdwxyz", "-x_Yabcd"],
  ["No /_app/immutable/chunks/?.js.", "BxYzAbcd", "DqrsTuvw", "Dq4sTuvw", "abcdwxyz"],
  ["No /_app/immutable/entry/start.?.js", "BxYzAbcd", "Dq4sTuvw", "abcdwxyz"],
  ["No https://cdn.example/?.js", "BxYzAbcd", "Dq4sTuvw", "QWERTZUI"],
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
  "Cannot find /js/checkout.js",
  "Cannot find /js/UserCard.js",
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
  ["API error: 401", "401"],
  ["HTTP 401 access denied", "401"],
  ["Status 401 orders are hidden", "401"],
  ["Failed to load cart: 401", "401"],
  ["Failed to load cart: 403 access denied", "403"],
  ["Failed to fetch /api/cart (401)", "401"],
  ["[401] /api/cart", "401"],
  ["/api/cart -> 503", "503"],
  ["Http failure response for /api/a: 401 OK", "401"],
  ["HTTP 500 for order: 404", "500"],
  ["The worker exited unexpectedly with code 137", "137"],
  ["Command failed with code 2", "2"],
  ["No product with code 10234", ""],
  ["Failed to find a product with code 10234", ""],
  ["Invalid coupon with code SAVE10", ""],
  ["No page at /redeem?code=1234", ""],
  ["No order with id: 404", ""],
  ["The query took 401 ms", ""],
  ["Too slow (401 ms)", ""],
  ["Charge failed: 500 EUR", ""],
  ["Upload failed: 413 KB of 900 KB", ""],
  ["Validation error 3 of 7", ""],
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

test("ids that stand where a status might give few codes, however many a message has", () => {
  const ids = [...Array(1000).keys()];
  const messages = ids.flatMap((id) => [404, 500].map((shop) => `No order: ${id} (${shop})`));
  expect(new Set(messages.map((message) => codesInMessage(message).join())).size).toBe(16);
});

test.each([
  ...["ERR_HTTP2_STREAM_ERROR", "ERR_OSSL_X509_KEY_VALUES_MISMATCH", "3ds_failed", "E2BIG"],
  ...["0A000", "2BP01", "P2002", "auth/invalid-oauth2-token", "card_declined", "-32601"],
])("an error's code %s names its fault", (code) => {
  expect(codesInFields([{ code }])).toBe(code);
});

test.each(["3f2b8c1e-9d4a-4e6b-8c1e-3f2b8c1e9d4a", "req_aB3dKf9Lm", "order_1042771", "1042771"])(
  "an error's code %s is an id",
  (code) => expect(codesInFields([{ code }])).toBe(""),
);
