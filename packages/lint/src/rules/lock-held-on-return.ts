import { findingRule } from './finding-rule.ts';

export const lockHeldOnReturn = findingRule({
  name: 'lock-held-on-return',
  description: 'No mutex, spinlock or RCU read lock is held on return to the kernel.',
  severity: 'error',
  help: 'Unlock it on every path before returning. To keep something closed between callbacks, use a semaphore or a flag.',
});
