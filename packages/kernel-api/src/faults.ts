// What `run` and `verify` report, and which rules of `lint` report the same kinds of fault.
import type { Severity } from '@klpkit/sdk';

export interface FaultKind {
  severity: Severity;
  /** A sentence of Markdown. */
  meaning: string;
  /** How to mend it, in Markdown. */
  remedy: string;
  /** Any one of these may be what `lint` calls it. Empty if only running the patch can show it. */
  lintRules: readonly string[];
}

const error = (meaning: string, remedy: string, ...lintRules: string[]): FaultKind => ({
  severity: 'error',
  meaning,
  remedy,
  lintRules,
});

const warning = (meaning: string, remedy: string, ...lintRules: string[]): FaultKind => ({
  ...error(meaning, remedy, ...lintRules),
  severity: 'warning',
});

export const faultKinds = {
  leak: error(
    'A module is unloaded while it holds a resource, or has code queued or running.',
    'Release in post-unpatch what pre-patch took, and in pre-unpatch what post-patch took. Cancel deferred code with a function that waits for it. An atomic replace skips both callbacks but not `exit`: call `rcu_barrier` there, and release whatever is still held and not handed over.',
    'resource-leak',
    'failure-path-leak',
    'pending-work',
    'cross-object-release',
    'shared-variable',
  ),
  'double-free': error(
    'Memory or an object is released twice.',
    'Release it in one place, or set its variable to null once it is released.',
    'double-release',
    'shared-variable',
  ),
  'bad-release': error(
    'Something is released that is not held, is null, or belongs to another function or task.',
    'Release only what was taken, with the function that pairs with the one that took it.',
    'unmatched-release',
    'double-release',
    'cross-object-release',
    'shared-variable',
  ),
  'double-register': error(
    'Something is registered while it is registered already.',
    'Unregister it first. Post-patch runs again after a reversed disable.',
    'double-acquire',
    'shared-variable',
  ),
  'use-after-free': error(
    "Freed memory, a destroyed workqueue, a thread that has ended or an unloaded patch's state is used.",
    'Stop everything that can use it before you release it. A thread for `kthread_stop` must run until `kthread_should_stop()`.',
    'use-after-free',
    'dangling-pointer',
    'shared-variable',
    'cross-object-release',
  ),
  'unloaded-code': error(
    "Code of an unloaded module runs, or a global or a caller's object still points into the module.",
    "Take back every pointer to the module's functions and static data, and wait for its threads, before it can be unloaded. After an atomic replace only its `exit` runs.",
    'pending-work',
    'resource-leak',
    'dangling-pointer',
    'global-not-restored',
    'suspected-fault',
  ),
  'duplicate-shadow': error(
    '`klp_shadow_alloc` finds that the shadow variable exists.',
    'Use `klp_shadow_get_or_alloc`, or free the variable before it can be allocated again.',
    'api-misuse',
  ),
  'stale-shadow': error(
    'A shadow variable is found that an unloaded module left behind.',
    'Call `klp_shadow_free_all` in the post-unpatch of the patch that made it. An atomic replace skips that, so call it in `exit` too, unless the next patch takes the variable over.',
    'resource-leak',
  ),
  'missing-field': error(
    'A patch uses a field of shadow or state data that another patch made without that field.',
    "Give changed shadow data a new id. For state data, raise the state's version, test the previous one, and copy older data into a new allocation.",
    'layout-changed',
  ),
  'lock-held': error(
    'A callback or other entry point returns with a lock held, or with interrupts off.',
    'Unlock on every path, with the function whose suffix matches that of the lock.',
    'lock-held-on-return',
  ),
  'lock-not-held': error(
    'A function is called without a lock that its caller must hold.',
    'Take the lock around the call.',
    'api-misuse',
  ),
  deadlock: error(
    'A task takes a lock that it holds, tasks wait for each other, or a command waits for 120 seconds.',
    'Drop the lock before you call, or wait for, code that takes it.',
    'double-acquire',
  ),
  'sleep-in-atomic': error(
    'A call may sleep under a spinlock, under RCU, in `stop_machine` or in a timer.',
    'Move the call out of the atomic section, or allocate with `GFP_ATOMIC`.',
    'sleep-in-atomic',
  ),
  'stuck-transition': error(
    'A transition has not ended after 120 seconds.',
    'Let every task leave the patched functions without the transition having to end first.',
    'held-across-transition',
  ),
  'pre-patch-result': error(
    'A pre-patch returns anything but 0 or a negative errno.',
    'Return 0 for success, and an errno such as `-ENOMEM` for failure.',
    'pre-patch-return',
  ),
  oops: error(
    'The code throws an exception, as when it uses null, or a `BUG_ON` holds.',
    'Test the result of each call that can fail before you use it.',
    'unchecked-failure',
    'api-misuse',
    'use-after-free',
  ),
  'warn-on': error(
    'A `WARN_ON` holds, or `klp_get_prev_state` is called outside a transition.',
    'Read the previous state in a callback of `vmlinux`, which runs only in a transition.',
    'api-misuse',
  ),
  'soft-lockup': error(
    'Ten million statements run without a sleep.',
    'Give the loop an end, or let it sleep.',
  ),
  'stack-overflow': error(
    'Calls are nested 400 deep.',
    'End the recursion. A replacement that calls its original through `kernel_func` calls itself.',
  ),
  'global-not-restored': error(
    "A callback puts a global or a device's field back in one order, and another order leaves it changed.",
    'Save it once, in pre-patch, and put it back on every way out. An atomic replace runs no callback of the old patch, so keep the original in a system state.',
    'global-not-restored',
  ),
  'load-refused': error(
    'The kernel itself refuses the patch or the upgrade.',
    'The message has the reason: mend the name, the `sympos` or the system state that it gives.',
    'invalid-patch',
    'duplicate-target',
    'name-too-long',
  ),
  invariant: error(
    'An invariant of your config or of a plugin does not hold.',
    'Replay the script to see the order that breaks it.',
  ),
  'not-simulated': error(
    'The patch does something that the simulator cannot carry out.',
    'Sleep in a `for…of` loop and not in the callback of an array method. Give a function that has only a record its code, under `api` in a plugin.',
    'not-followed',
  ),
  'not-exercised': warning(
    'A replacement could not be called with fresh objects.',
    'Give it arguments under `samples` in the config.',
  ),
  'not-reached': warning(
    'No run reached a line that takes or releases something, or that leaves between the two.',
    'Give `verify` what leads there: arguments under `samples`, or a module that calls it.',
  ),
  'never-enabled': warning(
    'The patch refuses to load in every order.',
    'Give the kernel what its init or pre-patch asks for, with `defineModule`.',
  ),
  incomplete: warning(
    'The search was cut short, or could not read all of the state.',
    'Raise the limit that it names, or keep the state in plain variables. `--max-warnings 0` makes this fail.',
    'not-followed',
  ),
} satisfies Record<string, FaultKind>;

/** The `rule` of a diagnostic of the simulator's own. A plugin's functions may report others. */
export type FaultId = keyof typeof faultKinds;

export function isFaultId(id: string): id is FaultId {
  return Object.hasOwn(faultKinds, id);
}
