export const CALLBACKS = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'] as const;

/** One of a patch object's four callbacks. */
export type CallbackName = (typeof CALLBACKS)[number];

/** `prePatch` as `pre-patch`, or as `pre_patch` given that separator. */
export function spellCallback(name: CallbackName, separator: string = '-'): string {
  return name.replace(/[A-Z]/, (capital) => separator + capital.toLowerCase());
}
