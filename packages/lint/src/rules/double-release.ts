import { findingRule } from './finding-rule.ts';

export const doubleRelease = findingRule({
  name: 'double-release',
  description: 'Nothing is released twice.',
  severity: 'error',
  help: 'Release it in the counterpart of the callback that takes it, or clear the variable or a flag after the first release.',
});
