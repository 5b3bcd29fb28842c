import type { LintRule } from '@klpkit/sdk';

export const invalidPatch: LintRule = {
  name: 'invalid-patch',
  description: 'Linux would accept the module, and enable the patch.',
  severity: 'error',
  check: () => [],
};
