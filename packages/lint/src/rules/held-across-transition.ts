import { findingRule } from './finding-rule.ts';

export const heldAcrossTransition = findingRule({
  name: 'held-across-transition',
  description: 'Nothing is held or switched off for the length of a transition.',
  severity: 'warning',
  help: 'It balances, but a transition can stall for any length of time, and this is an outage for as long. Keep the gap within one callback if you can.',
});
