export { bindYDoc } from "./bind-y-doc.js";
export type { StoredYDoc } from "./stored-doc.js";
