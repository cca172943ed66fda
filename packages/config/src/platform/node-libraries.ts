import { loadYaml, loadZod } from "../node/libraries.cjs";
import type * as web from "./web-libraries.js";

let loadedYaml: ReturnType<typeof web.yaml> | undefined;
let loadedZod: ReturnType<typeof web.zod> | undefined;

export function yaml(): ReturnType<typeof web.yaml> {
  loadedYaml ??= loadYaml();
  return loadedYaml;
}

export function zod(): ReturnType<typeof web.zod> {
  loadedZod ??= loadZod();
  return loadedZod;
}
