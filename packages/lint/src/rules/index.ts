import type { LintRule } from '@klpkit/sdk';
import { crossObjectRelease } from './cross-object-release.ts';
import { cumulativeWithoutState } from './cumulative-without-state.ts';
import { doubleAcquire } from './double-acquire.ts';
import { doubleRelease } from './double-release.ts';
import { suppression, syntax } from './driver-rules.ts';
import { duplicateTarget } from './duplicate-target.ts';
import { failurePathLeak } from './failure-path-leak.ts';
import { globalChangedForGood } from './global-changed-for-good.ts';
import { globalNotRestored } from './global-not-restored.ts';
import { heldAcrossTransition } from './held-across-transition.ts';
import { invalidPatch } from './invalid-patch.ts';
import { lockHeldOnReturn } from './lock-held-on-return.ts';
import { nameTooLong } from './name-too-long.ts';
import { notFollowed } from './not-followed.ts';
import { pendingWork } from './pending-work.ts';
import { prePatchReturn } from './pre-patch-return.ts';
import { resourceLeak } from './resource-leak.ts';
import { sharedVariable } from './shared-variable.ts';
import { sleepInAtomic } from './sleep-in-atomic.ts';
import { uncheckedFailure } from './unchecked-failure.ts';
import { unknownCallback } from './unknown-callback.ts';
import { unmatchedRelease } from './unmatched-release.ts';
import { unsynchronizedWrite } from './unsynchronized-write.ts';
import { useAfterFree } from './use-after-free.ts';

export const builtinRules: readonly LintRule[] = [
  resourceLeak,
  failurePathLeak,
  pendingWork,
  doubleRelease,
  unmatchedRelease,
  doubleAcquire,
  useAfterFree,
  crossObjectRelease,
  sharedVariable,
  globalNotRestored,
  lockHeldOnReturn,
  sleepInAtomic,
  prePatchReturn,
  unknownCallback,
  invalidPatch,
  duplicateTarget,
  nameTooLong,
  globalChangedForGood,
  unsynchronizedWrite,
  heldAcrossTransition,
  cumulativeWithoutState,
  uncheckedFailure,
  notFollowed,
  syntax,
  suppression,
];
