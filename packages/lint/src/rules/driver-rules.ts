import type { LintRule } from '@klpkit/sdk';

// These two are about files and not patches, so `lintFiles` reports them itself. They are rules so
// that config, `--explain` and SARIF treat them like the others.

export const syntax: LintRule = {
  name: 'syntax',
  description: 'Each file of a patch can be parsed.',
  severity: 'error',
  check: () => [],
};

export const suppression: LintRule = {
  name: 'suppression',
  description: 'Each suppression comment names a rule, gives a reason and hides something.',
  severity: 'warning',
  check: () => [],
};
