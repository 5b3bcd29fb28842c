import { findingRule } from './finding-rule.ts';

export const unsynchronizedWrite = findingRule({
  name: 'unsynchronized-write',
  description: 'A global is written under a lock, with `WRITE_ONCE` or in `stop_machine`.',
  severity: 'warning',
  help: 'Use `WRITE_ONCE`, or take the lock that its readers take.',
});
