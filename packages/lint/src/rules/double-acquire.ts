import { counterpartAdvice, findingRule } from './finding-rule.ts';

export const doubleAcquire = findingRule({
  name: 'double-acquire',
  description: 'No lock or registration is taken while the patch already holds it.',
  severity: 'error',
  help: ({ callback }) => counterpartAdvice(callback, 'Release'),
});
