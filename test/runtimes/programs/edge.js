import { memoryStorage } from "daybook";
import { smoke } from "./smoke.js";

export default {
  async fetch(request) {
    // An edge runtime has neither files nor IndexedDB.
    await smoke(await request.text(), memoryStorage());
    return new Response("done");
  },
};
