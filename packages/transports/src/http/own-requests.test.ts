import { expect, it } from "vitest";
import { asOwnRequest, isOwnRequest } from "./own-requests.js";

it("forgets an aborted request whose fetch never settles", () => {
  const controller = new AbortController();
  const request = { url: "http://127.0.0.1/logs", signal: controller.signal };
  void asOwnRequest(request, () => new Promise(() => {}));
  expect(isOwnRequest(request)).toBe(true);
  controller.abort();
  expect(isOwnRequest(request)).toBe(false);
});
