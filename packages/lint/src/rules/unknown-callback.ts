import { findingRule } from './finding-rule.ts';

export const unknownCallback = findingRule({
  name: 'unknown-callback',
  description: 'Each key of `callbacks` is one of the four callbacks.',
  severity: 'error',
  message: ({ subject, detail }) => `The key \`${subject}\` ${detail}.`,
  help: 'The callbacks are `prePatch`, `postPatch`, `preUnpatch` and `postUnpatch`.',
});
