import { counterpartAdvice, findingRule } from './finding-rule.ts';

export const resourceLeak = findingRule({
  name: 'resource-leak',
  description: 'Everything a patch takes is released in every order of its callbacks.',
  severity: 'error',
  help: ({ callback, subject }) =>
    subject.startsWith('shadow')
      ? 'Call `klp_shadow_free_all` in post-unpatch, when no replacement can run any more.'
      : counterpartAdvice(callback, 'Release'),
});
