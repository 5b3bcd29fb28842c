import { findingRule } from './finding-rule.ts';

export const failurePathLeak = findingRule({
  name: 'failure-path-leak',
  description: 'A pre-patch or init that fails first gives back what it took.',
  severity: 'error',
  help: 'Undo each earlier step before returning the error.',
});
