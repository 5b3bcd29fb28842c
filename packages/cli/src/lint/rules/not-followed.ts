import { findingRule } from './finding-rule.ts';

export const notFollowed = findingRule({
  name: 'not-followed',
  description: 'All of the patch could be followed.',
  severity: 'warning',
  message: ({ detail }) => `Could not follow the patch here: ${detail}.`,
  help: 'What depends on this was not checked. Simplify the code, or check it another way and say so in a suppression comment.',
});
