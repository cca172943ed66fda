import { smoke } from "./smoke.js";

smoke(location.origin);
