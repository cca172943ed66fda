export function loadYaml(): typeof import("yaml", { with: { "resolution-mode": "import" } });
export function loadZod(): typeof import("zod/mini", { with: { "resolution-mode": "import" } });
