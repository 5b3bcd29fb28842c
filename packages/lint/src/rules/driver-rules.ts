import type { LintRule } from '@klpkit/sdk';

/**
 * These are about files and not patches, so `lintFiles` reports them itself. They are rules so that
 * config, `--explain` and SARIF treat them like the others.
 */
export const driverRules: readonly LintRule[] = [
  {
    name: 'unpatchable-change',
    description: 'A diff changes only what a livepatch can, or a callback makes up for it.',
    severity: 'warning' as const,
  },
  {
    name: 'syntax',
    description: 'Each file of a patch can be parsed.',
    severity: 'error' as const,
  },
  {
    name: 'unknown-import',
    description: 'Each name that is imported exists.',
    severity: 'error' as const,
  },
  {
    name: 'suppression',
    description: 'Each suppression comment names a rule, gives a reason and hides something.',
    severity: 'warning' as const,
  },
].map((rule) => ({ ...rule, check: () => [] }));
