// The rules that report what the analysis finds. findings/rule-ids.ts says which finding is whose.
import type { LintRule } from '@klpkit/sdk';
import { type Finding, type Invalidity, type Suspicion, callbackOf } from '../findings/finding.ts';
import type { WordedFinding } from '../findings/wording/index.ts';

interface FindingRule extends Omit<LintRule, 'check'> {
  help: string | ((finding: Finding) => string);
}

export const NOT_FOLLOWED_HELP =
  'What depends on this was not checked. Simplify the code, or check it another way and say so in a suppression comment.';

const AFTER_A_REPLACE =
  "The module's exit is the only code of a patch that runs after a replace. Release it there, or hand it to the next version through a system state. A diff has no exit, so disable it before the next one is loaded.";

const isReplaced = (finding: Finding): boolean =>
  'cause' in finding &&
  (finding.cause.type === 'replaced' || finding.cause.type === 'saved-from-older');

const SHARED_BY_VERSIONS =
  'Release what versions share in post-unpatch, and only if `klp_get_prev_state` finds no older patch that still uses it.';

/** Whether one version has released what another then needs. */
function isAcrossVersions(finding: Finding): boolean {
  const earlier =
    'again' in finding ? finding.again : 'release' in finding ? finding.release : undefined;
  return (
    earlier !== undefined && 'actor' in finding && earlier.actor.version !== finding.actor.version
  );
}

const TAKE_POINTER_BACK =
  "Put the old pointer back in the module's exit, which also runs after a replace. Post-unpatch will do for a patch that is never replaced. Or point at memory that is the kernel's.";

const SUSPICIONS: Partial<Record<Suspicion['type'], string>> = {
  'global-changes': 'Record in a variable of the patch what was taken, and test that.',
  'object-may-go':
    "Keep it in a shadow variable, point at memory that is the kernel's, or visit each such object on the way out and take it back.",
  'same-object': 'Use `klp_shadow_get_or_alloc`.',
  'size-not-known':
    'Compare the two types. If their sizes differ, use a new shadow id or convert the data.',
  'set-up-by-init':
    "Do it only while the module's state is LIVE, and record in a variable of the patch that it was done.",
};

function counterpartAdvice(finding: Finding, verb: string): string {
  const actor = 'actor' in finding ? finding.actor : undefined;
  const callback = actor && callbackOf(actor);
  if (callback === 'prePatch')
    return `${verb} it in post-unpatch, the only callback that always follows a good pre-patch.`;
  if (callback === 'postPatch')
    return `${verb} it in pre-unpatch, which runs once for each post-patch. What replacements use belongs in pre-patch and post-unpatch.`;
  if (actor?.role === 'init') return `${verb} it in the module's exit.`;
  return `${verb} it in post-unpatch, when no patched code runs any more, or in the module's exit.`;
}

const MENDS: Record<Invalidity['type'], string> = {
  'no-mod': 'Add `.mod = THIS_MODULE`.',
  'no-objects': 'Point `.objs` at an array of `struct klp_object`.',
  'no-funcs': 'An object with only callbacks needs a `.funcs` array that holds just `{ }`.',
  'ends-objects': 'An object with only callbacks needs a `.funcs` array that holds just `{ }`.',
  'missing-field': 'Give each entry both `.old_name` and `.new_func`.',
  'named-vmlinux': 'Leave `.name` out for vmlinux.',
  hyphen: 'Write the name as `lsmod` shows it.',
  'no-terminator': 'End the array with `{ }`.',
  'state-zero': 'Number states from 1.',
  'not-a-function': 'Replace the function that it belongs to.',
};

const MISUSES: Partial<Record<Finding['type'], string>> = {
  'duplicate-shadow':
    'Use `klp_shadow_get_or_alloc`, or free it in the counterpart of the callback that allocates it.',
  'outside-transition':
    "Call it only in vmlinux's callbacks. A module's also run when it comes and goes.",
  'failure-missed':
    'Test an error pointer with `IS_ERR` and a NULL with `!`, and go no further if the call has failed.',
  'shadow-missing':
    'Test the result, or attach it in pre-patch: replacements run before post-patch does.',
};

const RULES: FindingRule[] = [
  {
    name: 'resource-leak',
    description: 'Everything a patch takes is released in every order of its callbacks.',
    severity: 'error',
    help: (finding) => {
      if (finding.type === 'never-adopted')
        return "In post-patch, move the older state's `data` into this patch's state, or free it.";
      if ('thing' in finding && finding.thing.nature === 'shadow')
        return isReplaced(finding)
          ? 'Free it in the version that replaces this one, or declare a system state, so that Linux refuses a version which does not know of it.'
          : 'Call `klp_shadow_free_all` in post-unpatch, when no replacement can run any more.';
      return isReplaced(finding) ? AFTER_A_REPLACE : counterpartAdvice(finding, 'Release');
    },
  },
  {
    name: 'failure-path-leak',
    description: 'A pre-patch or init that fails first gives back what it took.',
    severity: 'error',
    help: 'Undo each earlier step before returning the error.',
  },
  {
    name: 'pending-work',
    description: 'No work, timer or RCU callback is still queued when the patch is gone.',
    severity: 'error',
    help: (finding) => {
      if (finding.type !== 'leak') return counterpartAdvice(finding, 'Cancel');
      if (finding.thing.deferred === 'RCU callback')
        return "Call `rcu_barrier` in the module's exit, which also runs after a replace. `synchronize_rcu` does not wait for callbacks.";
      if (isReplaced(finding))
        return "Cancel it in the module's exit too, with a function that waits. Only exit runs after a replace.";
      const isRearmed = finding.cause.type === 'left-running' || finding.actor.role === 'deferred';
      return isRearmed
        ? 'Stop whatever queues it first, then cancel it with a function that waits, such as `cancel_delayed_work_sync` or `timer_shutdown_sync`.'
        : counterpartAdvice(finding, 'Cancel');
    },
  },
  {
    name: 'double-release',
    description: 'Nothing is released twice.',
    severity: 'error',
    help: (finding) =>
      isAcrossVersions(finding)
        ? SHARED_BY_VERSIONS
        : 'Release it in the counterpart of the callback that takes it, or clear the variable or a flag after the first release.',
  },
  {
    name: 'unmatched-release',
    description: 'Only what is held is released, and with the right function.',
    severity: 'error',
    help: ({ type }) =>
      type === 'invalid-release'
        ? 'Release it only where the call that makes it has succeeded. Test a result that can be an error pointer with `IS_ERR`.'
        : type === 'wrong-release'
          ? 'Use the function that goes with the one that took it.'
          : type === 'older-data-freed'
            ? "Free the older patch's data in post-patch, when the replace can no longer be reversed."
            : 'Pair pre-patch with post-unpatch and post-patch with pre-unpatch, or record in a flag whether it is held.',
  },
  {
    name: 'double-acquire',
    description: 'No lock or registration is taken while the patch already holds it.',
    severity: 'error',
    help: (finding) =>
      finding.type === 'name-taken'
        ? 'Both versions are loaded during an upgrade, so give each a name of its own.'
        : finding.type !== 'taken-twice'
          ? 'Make the call where the lock is not held.'
          : finding.thing.nature === 'lock'
            ? 'Unlock it first, or take it only once.'
            : counterpartAdvice(finding, 'Release'),
  },
  {
    name: 'use-after-free',
    description: 'Nothing is used after it has been released.',
    severity: 'error',
    help: (finding) => {
      if (finding.type === 'thread-ended')
        return 'Have the thread loop until `kthread_should_stop`, or hold a reference to it with `get_task_struct`.';
      return isAcrossVersions(finding)
        ? SHARED_BY_VERSIONS
        : 'Release it in post-unpatch, after everything that uses it has stopped.';
    },
  },
  {
    name: 'cross-object-release',
    description: 'No release depends on another object being loaded.',
    severity: 'error',
    help: 'Take and release it in the callbacks of one object.',
  },
  {
    name: 'shared-variable',
    description: "Two objects' callbacks do not keep their resources in one variable.",
    severity: 'error',
    help: 'Give each object its own variable, or count the users and release with the last.',
  },
  {
    name: 'global-not-restored',
    description: 'A global that the patch restores is restored in every order.',
    severity: 'error',
    help: (finding) =>
      isReplaced(finding)
        ? "Keep the original value in a system state's `data`. Each version takes it from `klp_get_prev_state` if there is one, and restores it on the way out."
        : 'Save it once, in pre-patch, before setting it. Restore it in the counterpart of the callback that sets it, and before a pre-patch returns an error.',
  },
  {
    name: 'dangling-pointer',
    description: "Nothing points into a patch's module once that is removed.",
    severity: 'error',
    help: ({ type }) =>
      type === 'dangling'
        ? TAKE_POINTER_BACK
        : 'Hand over only allocated memory that holds no pointer into the module, or copy what is needed in pre-patch.',
  },
  {
    name: 'layout-changed',
    description: 'Shadow and state data look the same to each version that uses them.',
    severity: 'error',
    help: "Use a new shadow id, or convert the older state's data by its `version`. Raise the state's version, so that Linux refuses a downgrade.",
  },
  {
    name: 'lock-held-on-return',
    description: 'No mutex, spinlock or RCU read lock is held on return to the kernel.',
    severity: 'error',
    help: (finding) =>
      finding.type === 'lock-held' && finding.wrongUnlock
        ? 'Unlock with the same suffix: `_bh` with `_bh`, `_irq` with `_irq`, `_irqsave` with `_irqrestore`.'
        : 'Unlock it on every path before returning. To keep something closed between callbacks, use a semaphore or a flag.',
  },
  {
    name: 'sleep-in-atomic',
    description: 'Nothing sleeps under a spinlock, under RCU or in `stop_machine`.',
    severity: 'error',
    help: 'Move the call out of the atomic section. An allocation can use `GFP_ATOMIC` instead.',
  },
  {
    name: 'api-misuse',
    description: 'No kernel function is called where Linux warns against it.',
    severity: 'error',
    help: ({ type }) => MISUSES[type] ?? 'Take the lock around the call.',
  },
  {
    name: 'pre-patch-return',
    description: 'A pre-patch returns 0 or a negative errno.',
    severity: 'error',
    help: 'Return 0 to go on, and a negative errno such as `-ENOMEM` to refuse. Linux takes every other number for a failure, and hands it to `insmod` as it is.',
  },
  {
    name: 'invalid-patch',
    description: 'Linux accepts the patch, and ignores no part of it.',
    severity: 'error',
    help: (finding) =>
      finding.type === 'invalid'
        ? MENDS[finding.invalidity.type]
        : 'Declare each state of the older patch, at its version or above.',
  },
  {
    name: 'unknown-callback',
    description: 'Each key of `callbacks` is one of the four callbacks.',
    severity: 'error',
    help: 'The callbacks are `prePatch`, `postPatch`, `preUnpatch` and `postUnpatch`.',
  },
  {
    name: 'suspected-fault',
    description: 'There is no fault that is likely but cannot be proved from source.',
    severity: 'warning',
    help: (finding) =>
      (finding.type === 'suspected' && SUSPICIONS[finding.suspicion.type]) ||
      'Check it against the kernel. Declaring the functions in the config settles it either way.',
  },
  {
    name: 'global-changed-for-good',
    description: 'A global that the patch changes is put back.',
    severity: 'warning',
    help: 'Save it in pre-patch and restore it on the way out. If the change is meant to stay, say so in a suppression comment.',
  },
  {
    name: 'unsynchronized-write',
    description: 'A global is written under a lock, with `WRITE_ONCE` or in `stop_machine`.',
    severity: 'warning',
    help: 'Use `WRITE_ONCE`, or take the lock that its readers take.',
  },
  {
    name: 'held-across-transition',
    description: 'Nothing is held or switched off for the length of a transition.',
    severity: 'warning',
    help: 'It balances, but a transition can stall for any length of time, and this is an outage for as long. Keep the gap within one callback if you can.',
  },
  {
    name: 'cumulative-without-state',
    description: 'A cumulative patch keeps its resources where its successor can find them.',
    severity: 'warning',
    help: "An atomic replace runs none of its callbacks, so its successor cannot free this. Release it in the module's exit, or declare a state and hand it over through `klp_get_state(id).data`.",
  },
  {
    name: 'unchecked-failure',
    description: 'The failure of a call is not ignored.',
    severity: 'warning',
    help: ({ type }) =>
      type === 'shadow-missing'
        ? 'Test the result. An object that is older than the patch has no shadow variable.'
        : 'Test the result. Only pre-patch can refuse the patch, so make calls that can fail there.',
  },
  {
    name: 'not-followed',
    description: 'All of the patch could be followed.',
    severity: 'warning',
    help: NOT_FOLLOWED_HELP,
  },
];

export const findingRules: readonly LintRule[] = RULES.map(({ help, ...rule }) => ({
  ...rule,
  check: ({ findings }) =>
    (findings as readonly WordedFinding[])
      .filter(({ kind }) => kind === rule.name)
      .map(({ location, message, notes, data }) => ({
        location,
        message,
        notes: [...notes],
        help: typeof help === 'string' ? help : help(data),
      })),
}));
