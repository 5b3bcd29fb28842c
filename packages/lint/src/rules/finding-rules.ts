// The rules that report what the analysis finds. findings/rule-ids.ts says which finding is whose.
import type { LintRule } from '@klpkit/sdk';
import { type Finding, type Invalidity, callbackOf } from '../findings/finding.ts';
import type { WordedFinding } from '../findings/wording.ts';

interface FindingRule extends Omit<LintRule, 'check'> {
  help: string | ((finding: Finding) => string);
}

export const NOT_FOLLOWED_HELP =
  'What depends on this was not checked. Simplify the code, or check it another way and say so in a suppression comment.';

function counterpartAdvice(finding: Finding, verb: string): string {
  const actor = 'actor' in finding ? finding.actor : undefined;
  const callback = actor && callbackOf(actor);
  if (callback === 'prePatch')
    return `${verb} it in post-unpatch, the only callback that always follows a good pre-patch.`;
  if (callback === 'postPatch')
    return `${verb} it in pre-unpatch, which runs once for each post-patch.`;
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

const RULES: FindingRule[] = [
  {
    name: 'resource-leak',
    description: 'Everything a patch takes is released in every order of its callbacks.',
    severity: 'error',
    help: (finding) =>
      finding.type === 'never-adopted'
        ? "In post-patch, move the older state's `data` into this patch's state, or free it."
        : 'thing' in finding && finding.thing.nature === 'shadow'
          ? 'Call `klp_shadow_free_all` in post-unpatch, when no replacement can run any more.'
          : counterpartAdvice(finding, 'Release'),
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
    help: 'Release it in the counterpart of the callback that takes it, or clear the variable or a flag after the first release.',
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
      finding.type !== 'taken-twice'
        ? 'Make the call where the lock is not held.'
        : finding.thing.nature === 'lock'
          ? 'Unlock it first, or take it only once.'
          : counterpartAdvice(finding, 'Release'),
  },
  {
    name: 'use-after-free',
    description: 'Nothing is used after it has been released.',
    severity: 'error',
    help: ({ type }) =>
      type === 'thread-ended'
        ? 'Have the thread loop until `kthread_should_stop`, or hold a reference to it with `get_task_struct`.'
        : 'Release it in post-unpatch, after everything that uses it has stopped.',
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
    help: 'Save it once, in pre-patch, before setting it. Restore it in the counterpart of the callback that sets it, and before a pre-patch returns an error.',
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
    help: ({ type }) =>
      type === 'duplicate-shadow'
        ? 'Use `klp_shadow_get_or_alloc`, or free it in the counterpart of the callback that allocates it.'
        : type === 'outside-transition'
          ? "Call it only in vmlinux's callbacks. A module's also run when it comes and goes."
          : 'Take the lock around the call.',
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
    help: (finding) => (finding.type === 'invalid' ? MENDS[finding.invalidity.type] : ''),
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
      finding.type === 'suspected' && finding.suspicion.type === 'global-changes'
        ? 'Record in a variable of the patch what was taken, and test that.'
        : 'Check it against the kernel. Declaring the functions in the config settles it either way.',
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
    help: 'An atomic replace runs none of its clean-up, so its successor cannot free this. Declare a state and hand it over through `klp_get_state(id).data`.',
  },
  {
    name: 'unchecked-failure',
    description: 'The failure of a call is not ignored.',
    severity: 'warning',
    help: 'Test the result. Only pre-patch can refuse the patch, so make calls that can fail there.',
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
