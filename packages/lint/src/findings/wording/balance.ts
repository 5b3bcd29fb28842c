// Words for what is not given back, or is given back wrongly.
import type { DiagnosticNote } from '@klpkit/sdk';
import {
  type Actor,
  type Deed,
  type UnheldRelease,
  areOfOtherObjects,
  objectOf,
} from '../finding.ts';
import {
  CALLBACK_LABELS,
  actorName,
  code,
  objectName,
  runsTwice,
  thingName,
  verbsOf,
} from './vocabulary.ts';
import { type Of, type Words, note, whoRepeats } from './words.ts';

function missingCounterpart(actor: Actor): DiagnosticNote[] {
  const object = objectOf(actor);
  const wanted = CALLBACK_LABELS[actor.role === 'postPatch' ? 'preUnpatch' : 'postUnpatch'];
  return object ? note(object.at, `${objectName(object)} has no ${wanted}`) : [];
}

function leakCause({ cause, actor, thing }: Of<'leak'>): Pick<Words, 'why' | 'notes'> {
  const { taken, released, releases } = verbsOf(thing);
  const taker = actorName(actor);
  if (cause.type === 'failure')
    return {
      why: `${taker} fails while it holds it, and no ${actor.role === 'init' ? 'exit' : 'post-unpatch'} follows a failure`,
      notes: note(cause.exit, 'returns the error here'),
    };
  if (cause.type === 'overwritten') {
    const [variable, writer] = [code(cause.variable), actorName(cause.write.actor)];
    return {
      why: areOfOtherObjects(cause.write.actor, actor)
        ? `two objects share ${variable}, so ${writer} overwrites what ${taker} put there`
        : `${cause.repeats ? `${runsTwice(actor)} and` : writer} overwrites ${variable} before it is ${released}`,
      notes: note(cause.write.at, `${writer} overwrites ${variable} here`),
    };
  }
  if (cause.type === 'replaced')
    return {
      why: `${taker} leaves it ${taken}, a patch that is replaced runs no callbacks, and nothing else ${releases} it${thing.nature === 'registration' || thing.deferred ? ' before its module is removed' : ''}`,
      notes:
        cause.release &&
        note(
          cause.release.at,
          `${actorName(cause.release.actor)} ${releases} it here, but not after a replace`,
        ),
    };
  if (cause.type === 'never-released')
    return {
      why: `${taker} leaves it ${taken}, and it is never ${released}`,
      notes: cause.counterpart
        ? note(cause.counterpart.at, `${actorName(cause.counterpart.actor)} does not release it`)
        : missingCounterpart(actor),
    };
  const { role } = cause.release.actor;
  const releaser = actorName(cause.release.actor);
  const isSkippedByReversal =
    actor.role === 'prePatch' && (role === 'postPatch' || role === 'preUnpatch');
  const why = {
    'other-object': `${taker} takes it but only another object's callback ${releases} it: ${releaser}, which runs only if that module is loaded`,
    'not-reached': `${releaser} does not reach its release on this path`,
    skipped:
      role === 'replacement'
        ? `only ${releaser} ${releases} it, and nothing makes that run before the patch is removed`
        : `${releaser} ${releases} it, but ${isSkippedByReversal ? 'a reversed or cancelled enable' : 'this order'} skips ${releaser}`,
    'taken-again': `it is ${taken} again by ${taker}, which can still run after ${releaser} has ${released} it`,
    unbalanced: `${'repeats' in cause && cause.repeats ? `${runsTwice(actor)}, so ` : ''}it is ${taken} more often than it is ${released}`,
    'left-running': `${releaser} ${releases} it without waiting for a run in progress, which can sleep`,
  }[cause.type];
  return { why, notes: note(cause.release.at, `${releaser} ${releases} it here`) };
}

export function leak(finding: Of<'leak'>): Words {
  const { thing, via, cause } = finding;
  const { why, notes = [] } = leakCause(finding);
  const state = cause.type === 'left-running' ? 'running' : `${verbsOf(thing).taken} to run`;
  return {
    subject: thingName(thing),
    claim: thing.deferred
      ? `leaks past the end of the patch, still ${state} code of a removed module`
      : 'leaks',
    why,
    notes: [...notes, ...note(via, 'reached through this call')],
  };
}

export function unheld({ thing, actor, again, source }: UnheldRelease): Words {
  const { taken, released } = verbsOf(thing);
  const subject = thingName(thing);
  if (again)
    return {
      subject,
      claim: `is ${released} twice`,
      why: whoRepeats(again, actor),
      notes: note(again.at, `first ${released} here`),
    };
  const claim = `is ${released} by ${actorName(actor)} without being held`;
  if (!source) return { subject, claim, why: `it is never ${taken}` };
  const taker = actorName(source.actor);
  return {
    subject,
    claim,
    why: source.isOnlyInOtherObject
      ? `only ${taker} takes it, and that depends on another object being loaded`
      : `${taker} has not ${taken} it in this order`,
    notes: note(source.at, `${taker} takes it here`),
  };
}

export function notRestored({ thing, actor, value, always, cause }: Of<'not-restored'>): Words {
  const writer = actorName(actor);
  const shown = value === undefined ? '' : ` at ${JSON.stringify(value)}`;
  const subject = thingName(thing);
  const claim = always
    ? 'is not restored'
    : `is restored in some orders but left changed${shown} in this one`;
  const changed = (change: Deed | undefined): DiagnosticNote[] =>
    change ? note(change.at, `${actorName(change.actor)} changes it here`) : [];
  switch (cause.type) {
    case 'saved-from-another': {
      const why = `${writer} writes the value that was saved from ${code(cause.source)}`;
      return { subject, claim, why, notes: changed(cause.change) };
    }
    case 'saved-over': {
      const why = `${cause.repeats ? `${runsTwice(cause.change.actor)}, so ` : ''}the patched value was saved over the original, and ${writer} writes that back`;
      return { subject, claim, why, notes: changed(cause.change) };
    }
    case 'saved-from-older': {
      const why = `${actorName(cause.change.actor)} had changed it, that value was saved as the original, and ${writer} writes it back`;
      return {
        subject,
        claim,
        why,
        notes: [...note(cause.save?.at, 'saved here'), ...changed(cause.change)],
      };
    }
    case 'replaced': {
      const why = `${writer} sets it, a patch that is replaced runs no callbacks, and ${code(cause.by.name)} does not restore it`;
      return {
        subject,
        claim,
        why,
        notes: note(cause.restore.at, 'restored here, but not after a replace'),
      };
    }
    case 'not-saved': {
      const why = `${writer} writes back a value that was not saved from it`;
      return { subject, claim, why, notes: changed(cause.change) };
    }
    case 'never-written-back': {
      const why = `${actorName(cause.save.actor)} saves it in ${code(cause.variable)}, and nothing writes that back`;
      return { subject, claim, why, notes: note(cause.save.at, 'saved here') };
    }
    case 'zero-skipped':
      return {
        subject,
        claim: `is left changed${shown} if it was 0`,
        why: `${actorName(cause.restore.actor)} takes a saved 0 to mean that nothing was saved`,
        notes: note(cause.restore.at, 'other values are restored here'),
      };
    default: {
      const why =
        cause.type === 'failure'
          ? `${writer} fails after setting it`
          : `${writer} sets it and ${actorName(cause.restore.actor)} does not follow to restore it`;
      return { subject, claim, why, notes: note(cause.restore.at, 'other orders restore it here') };
    }
  }
}
