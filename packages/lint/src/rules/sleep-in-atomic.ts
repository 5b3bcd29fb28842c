import { findingRule } from './finding-rule.ts';

export const sleepInAtomic = findingRule({
  name: 'sleep-in-atomic',
  description: 'Nothing sleeps under a spinlock, under RCU or in `stop_machine`.',
  severity: 'error',
  help: 'Move the call out of the atomic section. An allocation can use `GFP_ATOMIC` instead.',
});
