export const CALLBACKS = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'] as const;

/** One of a patch object's four callbacks. */
export type CallbackName = (typeof CALLBACKS)[number];

const SPELLINGS = {
  prePatch: { '-': 'pre-patch', _: 'pre_patch' },
  postPatch: { '-': 'post-patch', _: 'post_patch' },
  preUnpatch: { '-': 'pre-unpatch', _: 'pre_unpatch' },
  postUnpatch: { '-': 'post-unpatch', _: 'post_unpatch' },
};

/** `prePatch` as `pre-patch`, or as `pre_patch` given that separator. */
export function spellCallback(name: CallbackName, separator: '-' | '_' = '-'): string {
  return SPELLINGS[name][separator];
}
