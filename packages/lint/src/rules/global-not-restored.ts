import { findingRule } from './finding-rule.ts';

export const globalNotRestored = findingRule({
  name: 'global-not-restored',
  description: 'A global that the patch restores is restored in every order.',
  severity: 'error',
  help: 'Save it once, in pre-patch. Restore it in the counterpart of the callback that sets it, and before a pre-patch returns an error.',
});
