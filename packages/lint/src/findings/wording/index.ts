// The one place where findings become English.
import type { LintFinding } from '@klpkit/sdk';
import { locationKey } from '../../location.ts';
import { type Fault, type Finding, type Shown, type Suspicion, callbackOf } from '../finding.ts';
import { unheld } from './balance.ts';
import { faultOf } from './faults.ts';
import { invalid } from './invalid.ts';
import { code, eventName, thingName } from './vocabulary.ts';
import { type Words, gap, note } from './words.ts';

/** A finding as plugins get it, with its whole message and the data that it was made from. */
export interface WordedFinding extends LintFinding {
  message: string;
  data: Finding;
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
