import { findingRule } from './finding-rule.ts';

export const cumulativeWithoutState = findingRule({
  name: 'cumulative-without-state',
  description: 'A cumulative patch keeps its resources where its successor can find them.',
  severity: 'warning',
  help: 'An atomic replace runs none of its clean-up, so its successor cannot free this. Declare a state and hand it over through `klp_get_state(id).data`.',
});
