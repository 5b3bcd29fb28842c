import { findingRule } from './finding-rule.ts';

export const useAfterFree = findingRule({
  name: 'use-after-free',
  description: 'Nothing is used after it has been released.',
  severity: 'error',
  help: 'Release it in post-unpatch, after everything that uses it has stopped.',
});
