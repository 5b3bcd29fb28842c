import type { LintRule } from '@klpkit/sdk';
import { driverRules } from './driver-rules.ts';
import { duplicateTarget } from './duplicate-target.ts';
import { findingRules } from './finding-rules.ts';
import { nameTooLong } from './name-too-long.ts';
import { neverLeaves } from './never-leaves.ts';

export const builtinRules: readonly LintRule[] = [
  ...findingRules,
  duplicateTarget,
  nameTooLong,
  neverLeaves,
  ...driverRules,
];
