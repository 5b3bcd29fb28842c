import { findingRule } from './finding-rule.ts';

export const sharedVariable = findingRule({
  name: 'shared-variable',
  description: "Two objects' callbacks do not keep their resources in one variable.",
  severity: 'error',
  help: 'Give each object its own variable, or count the users and release with the last.',
});
