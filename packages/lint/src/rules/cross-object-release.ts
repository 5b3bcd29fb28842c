import { findingRule } from './finding-rule.ts';

export const crossObjectRelease = findingRule({
  name: 'cross-object-release',
  description: 'No release depends on another object being loaded.',
  severity: 'error',
  help: 'Take and release it in the callbacks of one object.',
});
