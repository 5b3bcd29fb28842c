import { type Finding, areOfOtherObjects } from './finding.ts';

/** The rules that a finding falls under, the most telling first. The first that is on reports it. */
export function rulesFor(finding: Finding): readonly string[] {
  switch (finding.type) {
    case 'leak': {
      const { cause, thing, actor } = finding;
      const general = thing.nature === 'deferred' ? 'pending-work' : 'resource-leak';
      if (cause.type === 'failure') return ['failure-path-leak', general];
      if (cause.type === 'other-object') return ['cross-object-release', general];
      const isShared = cause.type === 'overwritten' && areOfOtherObjects(cause.write.actor, actor);
      return isShared ? ['shared-variable', general] : [general];
    }
    case 'not-held': {
      const { again, source, actor } = finding;
      if (again && areOfOtherObjects(again.actor, actor))
        return ['shared-variable', 'double-release'];
      if (again) return ['double-release'];
      return source?.isOnlyInOtherObject
        ? ['cross-object-release', 'unmatched-release']
        : ['unmatched-release'];
    }
    case 'taken-twice':
      return areOfOtherObjects(finding.first.actor, finding.actor)
        ? ['shared-variable', 'double-acquire']
        : ['double-acquire'];
    case 'shadow-missing':
      if (!finding.isCertain) return ['unchecked-failure'];
      return [finding.release ? 'use-after-free' : 'api-misuse', 'unchecked-failure'];
    case 'not-put-back':
      return [finding.retake ? 'unmatched-release' : 'global-changed-for-good'];
    default:
      return [RULES[finding.type]];
  }
}

const RULES = {
  'never-adopted': 'resource-leak',
  'wrong-release': 'unmatched-release',
  'invalid-release': 'unmatched-release',
  'older-data-freed': 'unmatched-release',
  'waits-under-lock': 'double-acquire',
  'lock-taken-inside': 'double-acquire',
  'use-after-free': 'use-after-free',
  'thread-ended': 'use-after-free',
  'lock-held': 'lock-held-on-return',
  sleep: 'sleep-in-atomic',
  status: 'pre-patch-return',
  'lock-missing': 'api-misuse',
  'duplicate-shadow': 'api-misuse',
  'outside-transition': 'api-misuse',
  'module-not-ready': 'api-misuse',
  'failure-missed': 'api-misuse',
  'name-taken': 'double-acquire',
  dangling: 'dangling-pointer',
  'used-after-removal': 'dangling-pointer',
  layout: 'layout-changed',
  'upgrade-refused': 'invalid-patch',
  'not-restored': 'global-not-restored',
  'changed-for-good': 'global-changed-for-good',
  unsynchronized: 'unsynchronized-write',
  'across-transition': 'held-across-transition',
  'without-state': 'cumulative-without-state',
  'result-ignored': 'unchecked-failure',
  'null-used': 'unchecked-failure',
  invalid: 'invalid-patch',
  'unknown-callback': 'unknown-callback',
  suspected: 'suspected-fault',
  'not-followed': 'not-followed',
  undecided: 'not-followed',
  throws: 'not-followed',
  'never-returns': 'not-followed',
} as const;

/** Whether a finding says that a part of the patch was not checked. */
export const isGap = (finding: Finding): boolean => rulesFor(finding)[0] === 'not-followed';
