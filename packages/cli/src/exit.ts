export const EXIT = {
  ok: 0,
  /** The patch or scenario has errors. */
  failed: 1,
  /** Wrong usage, or input that cannot be read. */
  unusable: 2,
} as const;

export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];
