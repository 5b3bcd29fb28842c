import { findingRule } from './finding-rule.ts';

export const globalChangedForGood = findingRule({
  name: 'global-changed-for-good',
  description: 'A global that the patch changes is put back.',
  severity: 'warning',
  help: 'Save it in pre-patch and restore it on the way out. If the change is meant to stay, say so in a suppression comment.',
});
