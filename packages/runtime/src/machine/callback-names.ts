export const CALLBACKS = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'] as const;

/** One of a patch object's four callbacks. */
export type CallbackName = (typeof CALLBACKS)[number];

const WORDS = {
  prePatch: ['pre', 'patch'],
  postPatch: ['post', 'patch'],
  preUnpatch: ['pre', 'unpatch'],
  postUnpatch: ['post', 'unpatch'],
};

/** `prePatch` as `pre-patch`, or as `pre_patch` given that separator. */
export function spellCallback(name: CallbackName, separator: string = '-'): string {
  return WORDS[name].join(separator);
}
