import { findingRule } from './finding-rule.ts';

export const uncheckedFailure = findingRule({
  name: 'unchecked-failure',
  description: 'The failure of a call is not ignored.',
  severity: 'warning',
  help: 'Test the result. Only pre-patch can refuse the patch, so make calls that can fail there.',
});
