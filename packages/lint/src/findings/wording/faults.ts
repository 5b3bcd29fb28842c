// Words for each thing that a piece of the patch does wrong.
import type { DiagnosticNote } from '@klpkit/sdk';
import { type Fault, isUndoing } from '../finding.ts';
import { leak, notRestored, unheld } from './balance.ts';
import { actorName, code, partName, thingName, verbsOf } from './vocabulary.ts';
import { type Words, gap, note, whoRepeats } from './words.ts';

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

export function faultOf(fault: Fault): Words {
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
