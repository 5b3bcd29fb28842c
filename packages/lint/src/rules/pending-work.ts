import { counterpartAdvice, findingRule } from './finding-rule.ts';

export const pendingWork = findingRule({
  name: 'pending-work',
  description: 'No work, timer or RCU callback is still queued when the patch is gone.',
  severity: 'error',
  help: ({ callback, subject }) =>
    subject.includes('RCU callback')
      ? 'Call `rcu_barrier` in post-unpatch. `synchronize_rcu` does not wait for callbacks.'
      : counterpartAdvice(callback, 'Cancel'),
});
