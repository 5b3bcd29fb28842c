import { findingRule } from './finding-rule.ts';

export const unmatchedRelease = findingRule({
  name: 'unmatched-release',
  description: 'Only what is held is released, and with the right function.',
  severity: 'error',
  help: 'Pair pre-patch with post-unpatch and post-patch with pre-unpatch, or record in a flag whether it is held.',
});
