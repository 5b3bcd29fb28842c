import { findingRule, orderOf, sentence } from './finding-rule.ts';

export const prePatchReturn = findingRule({
  name: 'pre-patch-return',
  description: 'A pre-patch returns 0 or a negative errno.',
  severity: 'error',
  message: (finding) =>
    `${sentence(finding)}, but must return 0 or a negative errno.${orderOf(finding)}`,
  help: 'Return 0 to go on, and a negative errno such as `-ENOMEM` to refuse. Linux takes every other number for a failure, and hands it to `insmod` as it is.',
});
