export const EXIT = { ok: 0, changes: 1, blocked: 2, error: 3, warnings: 4 } as const;
