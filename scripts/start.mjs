// `npm start`: installs and builds if it must, then runs the task board.
import { ensureBuilt } from "./project.mjs";

ensureBuilt();
await import("../examples/task-board/server.mjs");
