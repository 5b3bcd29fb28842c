// The one place where findings become English.
import type { DiagnosticNote, LintFinding, SourceLocation } from '@klpkit/sdk';
import { locationKey } from '../location.ts';
import {
  type Actor,
  type Deed,
  type EarlierDeed,
  type Fault,
  type Finding,
  type Invalidity,
  type Shown,
  type Suspicion,
  type UnheldRelease,
  areOfOtherObjects,
  callbackOf,
  isUndoing,
  objectOf,
} from './finding.ts';
import {
  CALLBACK_LABELS,
  actorName,
  code,
  eventName,
  objectName,
  partName,
  runsTwice,
  thingName,
  verbsOf,
} from './vocabulary.ts';

/** A finding as plugins get it, with its whole message and the data that it was made from. */
export interface WordedFinding extends LintFinding {
  message: string;
  data: Finding;
}

type Of<Type> = Extract<Finding, { type: Type }>;

/** `subject` and `claim` make a sentence, and `why` follows a colon. */
interface Words {
  subject: string;
  claim: string;
  why?: string;
  notes?: DiagnosticNote[];
}

const note = (at: SourceLocation | undefined, message: string): DiagnosticNote[] =>
  at ? [{ ...at, message }] : [];

function whoRepeats(first: EarlierDeed, second: Actor): string {
  if (first.repeats) return runsTwice(second);
  return first.actor === second
    ? `both times by ${actorName(second)}`
    : `by ${actorName(first.actor)}, then by ${actorName(second)}`;
}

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

function leak(finding: Of<'leak'>): Words {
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

function unheld({ thing, actor, again, source }: UnheldRelease): Words {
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

function notRestored({ thing, actor, value, always, cause }: Of<'not-restored'>): Words {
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

function faultOfCall(fault: Exclude<Fault, { thing: unknown }>): Words {
  const who = actorName(fault.actor);
  switch (fault.type) {
    case 'invalid-release':
      return {
        subject: code(fault.name),
        claim: `is given ${fault.value === 'null' ? 'NULL' : 'an error pointer'} by ${who}`,
        why: 'it does not test for that, so the kernel crashes',
      };
    case 'sleep': {
      const { context } = fault;
      const where =
        typeof context === 'string' ? `inside ${context}` : `under ${thingName(context)}`;
      return {
        subject: code(fault.name),
        claim: `may sleep, but ${who} calls it in atomic context, ${where}`,
        notes: note(fault.since, 'atomic context starts here'),
      };
    }
    case 'status': {
      const { value } = fault;
      const shown =
        typeof value === 'number'
          ? `a positive errno (${value})`
          : (
              { nothing: 'nothing', positive: 'a positive errno or other number' } as Record<
                string,
                string
              >
            )[value];
      return {
        subject: who,
        claim: `returns ${shown ?? `a ${value}`}, but must return 0 or a negative errno`,
      };
    }
    case 'outside-transition':
      return {
        subject: code(fault.name),
        claim: `is called by ${who} outside a transition`,
        why: 'Linux warns and returns NULL',
      };
    case 'failure-missed':
      return {
        subject: `the result of ${code(fault.name)}`,
        claim: `is ${fault.value === 'null' ? 'NULL' : 'an error pointer'} when ${who} uses it`,
        why: `that is how the call fails, and ${fault.value === 'null' ? '`IS_ERR` does not test for NULL' : 'only `IS_ERR` tests for it'}`,
        notes: note(fault.call, 'fails here'),
      };
    case 'module-not-ready':
      return {
        subject: code(fault.name),
        claim: `is ${fault.does === 'follows' ? 'followed' : 'unregistered'} by ${who} while the module is still COMING`,
        why: "these callbacks run before the module's init",
      };
    case 'used-after-removal':
      return {
        subject: partName(fault.part),
        claim: `is used by ${who} after it has gone with the module of ${code(fault.owner.name)}`,
        notes: note(fault.defined, 'it is part of that module'),
      };
    case 'result-ignored':
      return { subject: code(fault.name), claim: `can fail, and ${who} ignores its result` };
    case 'null-used':
      return { subject: 'a pointer', claim: `may be null when ${who} uses it` };
    case 'throws':
      return gap(`${who} can throw here, which is an oops, so nothing after it is checked`);
    case 'never-returns':
      return gap(`${who} never returns on any path that was followed`);
  }
}

function faultOf(fault: Fault): Words {
  if (!('thing' in fault)) return faultOfCall(fault);
  const subject = thingName(fault.thing);
  const who = actorName(fault.actor);
  const { taken, released } = verbsOf(fault.thing);
  const say = (claim: string, why?: string, notes?: DiagnosticNote[]): Words => ({
    subject,
    claim,
    why,
    notes,
  });
  switch (fault.type) {
    case 'leak':
      return leak(fault);
    case 'not-held':
      return unheld(fault);
    case 'not-restored':
      return notRestored(fault);
    case 'never-adopted':
      return say(
        'leaks',
        'the older patch runs no clean-up once it is replaced, and this patch neither frees its data nor takes it over',
        note(
          fault.release.at,
          `${actorName(fault.release.actor)} frees only this patch's own data here`,
        ),
      );
    case 'older-data-freed':
      return say(
        `is freed by ${who} without being held`,
        'after a reversed enable the older patch still uses it',
      );
    case 'wrong-release':
      return say(
        'is released with the wrong function',
        fault.right
          ? `it needs ${code(fault.right)}, not ${code(fault.used)}`
          : `${code(fault.used)} is not for it`,
        note(fault.taken, `${taken} here`),
      );
    case 'taken-twice':
      if (fault.isKernels)
        return say(
          `is ${taken} twice`,
          `the kernel or the module's init has ${taken} it, and nothing has ${released} it in this order when ${who} does so again`,
          note(fault.first.at, `${released} here in other orders`),
        );
      return say(
        `is ${taken} twice with no release between, which ${fault.thing.nature === 'registration' ? 'leaks the first registration' : 'is a deadlock'}`,
        whoRepeats(fault.first, fault.actor),
        note(fault.first.at, `first ${taken} here`),
      );
    case 'waits-under-lock':
      return say(
        `is needed by ${who}, which is a deadlock`,
        `${actorName(fault.wait.actor)} holds it while ${code(fault.wait.name)} waits for that`,
        [...note(fault.lock, 'first taken here'), ...note(fault.wait.at, 'waits here')],
      );
    case 'lock-taken-inside':
      return say(
        `is taken by ${code(fault.name)}, which is a deadlock`,
        fault.heldBy
          ? `the kernel holds it already, as it calls this code from ${code(fault.heldBy)}`
          : `${who} holds it already`,
        note(fault.holder, 'first taken here'),
      );
    case 'lock-missing':
      return say(`is not held when ${who} calls ${code(fault.name)}`, 'Linux asserts that it is');
    case 'use-after-free':
      return say(
        'is used after free',
        `${who} uses it once ${actorName(fault.release.actor)} has ${released} it`,
        note(fault.release.at, `${released} here`),
      );
    case 'thread-ended':
      return say(
        `may be gone when ${who} gives it to ${code(fault.name)}`,
        'its function returns without being told to stop, and Linux then frees the task',
        note(fault.exit, 'returns here'),
      );
    case 'lock-held':
      if (fault.wrongUnlock)
        return say(
          `has not ended when ${who} returns`,
          `${code(fault.wrongUnlock.takenBy)} starts it, and the unlock is not the one that matches`,
          note(fault.wrongUnlock.at, 'this only drops the lock'),
        );
      return say(
        `is still held when ${who} returns`,
        'a lock belongs to the task that took it, and what follows may run in another task or not at all',
        [
          ...note(fault.exit, 'returns here without unlocking'),
          ...note(fault.via, 'reached through this call'),
        ],
      );
    case 'not-put-back':
      return say(
        `is ${released} by ${who} and not ${taken} again before the patch is gone`,
        undefined,
        fault.retake &&
          note(
            fault.retake.at,
            `${actorName(fault.retake.actor)} puts it back here, in other orders`,
          ),
      );
    case 'across-transition': {
      const state = fault.state === 'off' ? 'switched off' : fault.state;
      const stall = fault.waiter
        ? `, while ${actorName(fault.waiter)} waits for it and so stalls the disable,`
        : '';
      const claim = `is ${state}${stall} from ${who} to ${actorName(fault.until.actor)}`;
      return say(claim, undefined, note(fault.until.at, 'until here'));
    }
    case 'duplicate-shadow':
      return say(
        'is allocated twice for one object, so Linux warns and returns NULL',
        whoRepeats(fault.first, fault.actor),
        note(fault.first.at, 'first allocated here'),
      );
    case 'shadow-missing':
      return say(
        `${fault.isCertain ? 'is' : 'may be'} missing when ${who} uses it, and the lookup's NULL is not tested`,
        fault.release
          ? `${actorName(fault.release.actor)} has freed it`
          : 'nothing has attached it to the object',
        [...note(fault.lookup, 'looked up here'), ...note(fault.release?.at, 'freed here')],
      );
    case 'name-taken':
      return say(
        `is made by ${who} while ${actorName(fault.first.actor)} has one of that name`,
        'Linux refuses a second',
        note(fault.first.at, 'first made here'),
      );
    case 'dangling':
      return {
        subject: code(fault.thing.name!),
        claim: `still points at ${partName(fault.part)} when the patch's module is removed`,
        why: `${who} stores it there, and nothing takes it back`,
      };
    case 'layout': {
      const member = fault.member ? `its member ${code(fault.member)}` : 'it';
      const maker = actorName(fault.made.actor);
      return say(
        'has another size or layout in each version',
        fault.isAbsent
          ? `${who} uses ${fault.member ? `${member}, which is not in` : 'more of it than'} what ${maker} made`
          : `${who} uses ${member} with another type or offset than ${maker} gave it`,
        note(fault.made.at, `${maker} makes it here`),
      );
    }
    case 'without-state':
      return say(
        "is kept in this cumulative patch's own variables, with no system state",
        undefined,
        note(fault.declared, 'declared with `replace` and no `states`'),
      );
    case 'unsynchronized':
      return say(`is written by ${who} with no lock, \`WRITE_ONCE\` or \`stop_machine\``);
    case 'changed-for-good':
      return say(
        'is changed for good',
        isUndoing(fault.actor)
          ? `${who} sets it to ${JSON.stringify(fault.value) ?? 'a value'}, which may not be the value it had`
          : `${who} sets it and nothing restores it`,
      );
  }
}

function invalid(invalidity: Invalidity): Words {
  const name = 'name' in invalidity ? code(invalidity.name) : '';
  const refused = 'Linux refuses the patch with -EINVAL';
  const [subject, claim, why] = {
    'no-mod': ['the patch', 'has no `.mod`', refused],
    'no-objects': ['the patch', 'has no `.objs`', refused],
    'no-funcs': [`the object ${name}`, 'has no `.funcs`', refused],
    'missing-field': ['the entry', `has no ${name}`, refused],
    'ends-objects': [
      'the object',
      'has neither `.name` nor `.funcs`',
      'Linux takes it for the end of the array, so its callbacks never run',
    ],
    'named-vmlinux': [
      'the object',
      'is named "vmlinux"',
      'Linux waits for a module of that name, so it is never patched',
    ],
    hyphen: [
      `the object ${name}`,
      'has a hyphen in its name',
      'a loaded module has `_` there, so it is never patched',
    ],
    'no-terminator': [name, 'does not end with an empty entry', 'Linux reads past its end'],
    'state-zero': [
      'the state',
      'has the id 0',
      'Linux takes it for the end of the array, so `klp_get_state` returns NULL',
    ],
    'not-a-function': [
      name,
      'is a part of a function',
      'ftrace cannot redirect it, so Linux refuses the patch',
    ],
  }[invalidity.type] as [string, string, string];
  return { subject, claim, why };
}

function suspicionOf(suspicion: Suspicion): string {
  if (suspicion.type === 'guessed-pair')
    return `what ${code(suspicion.acquire)} does is guessed from its name`;
  if (suspicion.type === 'global-changes')
    return `it needs ${code(suspicion.variable)} to change between two reads`;
  return {
    'not-seen-taken': 'it may have been taken under another name',
    'object-may-go': 'the object may be gone, or the pointer replaced, by then',
    'same-object': 'it needs two calls with one object',
    'set-up-by-init': "it matters only if that is the module's, and its init sets it up",
    'size-not-known': 'a type from a header may have the same size',
  }[suspicion.type];
}

const gap = (reason: string): Words => ({ subject: '', claim: reason });

function gist(fault: Fault): string {
  const { subject, claim } = faultOf(fault);
  return `${subject} ${claim.split(',')[0]}`;
}

function wordsOf(finding: Finding): Words {
  switch (finding.type) {
    case 'invalid':
      return invalid(finding.invalidity);
    case 'unknown-callback':
      return {
        subject: `the key ${code(finding.name)}`,
        claim: 'is not a callback, so it never runs',
      };
    case 'upgrade-refused': {
      const { newer, older, id, needs, has } = finding;
      const lack =
        has === undefined ? 'replaces it without declaring that state' : `has only version ${has}`;
      return {
        subject: code(newer.name),
        claim: `is refused by Linux while ${code(older.name)} is loaded`,
        why: `that has system state ${id} at version ${needs}, and ${code(newer.name)} ${lack}`,
        notes: note(older.at, `${code(older.name)} is declared here`),
      };
    }
    case 'not-followed': {
      const { reason, undecided = [] } = finding;
      if (undecided.length === 0) return gap(reason);
      return {
        ...gap(
          `${reason}, so it could not be decided whether ${undecided.map(gist).join(', or ')}`,
        ),
        notes: undecided.flatMap((fault) => note(fault.at, `undecided: ${gist(fault)}`)),
      };
    }
    case 'undecided':
      return gap(
        `it could not be decided whether ${gist(finding.fault)}, because that depends on code or values that the linter lost track of`,
      );
    case 'suspected':
      return faultOf(finding.fault);
    default:
      return faultOf(finding);
  }
}

export const describeGap = (reason: string): string =>
  `Could not follow the patch here: ${reason}.`;

/** An object's name keeps its case. */
const capitalised = (subject: string): string =>
  subject.replace(
    /^(the|a|shadow|pre-patch)\b(?!')/,
    (word) => word[0]!.toUpperCase() + word.slice(1),
  );

/** `rule` is the one that reports it. */
export function word(
  { finding, order: events, otherwise, alike = [] }: Shown,
  rule: string,
): WordedFinding {
  const { subject, claim, why, notes: ownNotes = [] } = wordsOf(finding);
  const order = events.map(eventName);
  let detail = why ? `${claim}: ${why}` : claim;
  let notes = [
    ...ownNotes,
    ...alike.flatMap((other) =>
      note(other.at, 'thing' in other ? `the same for ${thingName(other.thing)}` : 'the same here'),
    ),
  ];
  if (otherwise) {
    const other = unheld(otherwise.finding);
    const { at } = otherwise.finding;
    detail += `; in another order it ${other.claim}`;
    notes = [
      ...notes.filter((each) => locationKey(each) !== locationKey(at)),
      ...note(
        at,
        `it ${other.claim}: ${other.why}, in the order: ${otherwise.order.map(eventName).join(', ')}`,
      ),
    ];
  }
  for (const { name, at } of new Set(
    events.flatMap((event) => ('version' in event && event.version) || []),
  ))
    if (![finding.at, ...notes].some(({ file }) => file === at.file))
      notes.push(...note(at, `${code(name)} is declared here`));
  const sentences = [
    subject ? `${capitalised(subject)} ${detail}.` : describeGap(detail),
    finding.type === 'suspected' && `This is not certain: ${suspicionOf(finding.suspicion)}.`,
    order.length > 0 && `Order of events: ${order.join(', ')}.`,
  ];
  const deed = 'fault' in finding ? finding.fault : finding;
  const worded: WordedFinding = {
    kind: rule,
    location: finding.at,
    subject,
    detail,
    order,
    callback: 'actor' in deed ? callbackOf(deed.actor) : undefined,
    notes,
    message: sentences.filter(Boolean).join(' '),
    data: finding,
  };
  // Plugins' rules get this object too, and may copy or print it.
  return Object.defineProperty(worded, 'data', { enumerable: false });
}
