import { ETIMEDOUT } from '@klpkit/sdk';
import type { Core } from './core.ts';
import { noteAt } from '../machine/faults.ts';

/** Gives a transition every chance to end, and reports it if it does not. */
export function waitForTransition(core: Core): number {
  const { livepatch, deferred } = core;
  const ended = (): boolean => livepatch.transition === undefined;
  if (!ended()) deferred.runUntil(ended);
  const { transition } = livepatch;
  const blocker = transition?.blockers()[0];
  if (transition && blocker) {
    const { task, func } = blocker;
    const where = func ? `stays in ${func.name}` : 'is stalled';
    const why = task.wait ? `, waiting for ${task.wait.what}` : '';
    const held = [...core.ledger.holdings].filter(
      ({ owner, kind }) => owner === transition.patch.module && kind === 'semaphore',
    );
    core.faults.report(
      'stuck-transition',
      `the ${transition.direction} transition of ${transition.patch.name} never ends: task ${task.name} ${where}${why}`,
      {
        location: task.location,
        stack: task.stack(),
        notes: held.flatMap(({ label, resource }) =>
          noteAt(resource.location, `${label} is held since ${resource.during}`),
        ),
        help: 'A task must be able to leave a patched function without the transition ending first.',
      },
    );
  }
  core.settle();
  return ended() ? 0 : -ETIMEDOUT;
}
