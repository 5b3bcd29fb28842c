import { findingRule } from './finding-rule.ts';

const HELP =
  'What depends on this was not checked. Simplify the code, or check it another way and say so in a suppression comment.';

export function describeUnfollowed(reason: string): { message: string; help: string } {
  return { message: `Could not follow the patch here: ${reason}.`, help: HELP };
}

export const notFollowed = findingRule({
  name: 'not-followed',
  description: 'All of the patch could be followed.',
  severity: 'warning',
  message: ({ detail }) => describeUnfollowed(detail).message,
  help: HELP,
});
