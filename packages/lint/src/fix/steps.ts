// Divides a callback into steps: statements that must stay together, and what they do.

import type { LintCall, SourceLocation } from '@klpkit/sdk';
import type { Knowledge } from '../knowledge.ts';
import { type FunctionText, type Statement, namesIn } from './outline.ts';
import { contains } from './text.ts';

export interface Step {
  statements: Statement[];
  /** A `free` is a release of memory alone. What is `idle` only logs or declares. */
  kind: 'idle' | 'store' | 'free' | 'release' | 'other';
}

type Act =
  | 'log'
  | 'read'
  | 'store'
  | 'wait'
  | 'flush'
  | 'lock'
  | 'unlock'
  | 'free'
  | 'release'
  | 'other';

const EFFECTS: Partial<Record<string, Act>> = {
  cancel: 'release',
  'stop-thread': 'release',
  'shadow-free': 'release',
  'shadow-free-all': 'release',
  flush: 'flush',
  write: 'store',
  read: 'read',
  'is-error': 'read',
  'return-argument': 'read',
  'get-state': 'read',
  'get-previous-state': 'read',
};

const KEYWORD = /^(if|for|while|switch|sizeof|typeof|return)$/;
const EMPTY_VALUE = /^(NULL|null|undefined|0|false)$/;

function actOf(name: string, knowledge: Knowledge): Act {
  const record = knowledge.record(name);
  if (!record) return 'other';
  const { acquires, releases, effect, sleeps, source = '' } = record;
  if (acquires)
    return acquires.every(({ nature }) => /^(lock|semaphore)$/.test(nature)) ? 'lock' : 'other';
  const natures = releases?.flatMap(({ kinds }) =>
    kinds.map((kind) => knowledge.kind(kind)?.nature),
  );
  if (natures?.includes('lock')) return 'unlock';
  if (natures) return natures.every((nature) => nature === 'memory') ? 'free' : 'release';
  if (effect) return EFFECTS[effect.does] ?? 'other';
  if (source.includes('printk')) return 'log';
  return sleeps === true ? 'wait' : 'other';
}

/** Such as `buf = NULL`, after statements that use `buf`. */
function clearsAfter({ words }: Statement, earlier: readonly Statement[]): boolean {
  const [sign, value] = words.filter(({ text }) => text !== ';').slice(-2);
  return (
    sign?.text === '=' &&
    EMPTY_VALUE.test(value!.text) &&
    earlier.some((other) => namesIn(other.words).includes(words[0]!.text))
  );
}

const onlyLogs = (acts: readonly Act[]): boolean =>
  acts.length > 0 && acts.every((act) => act === 'log');

function kindOf(statements: readonly Statement[], acts: readonly Act[]): Step['kind'] {
  if (acts.includes('other')) return 'other';
  if (acts.includes('free') && acts.every((act) => /^(free|read|log)$/.test(act))) return 'free';
  if (acts.some((act) => /^(free|release|flush)$/.test(act))) return 'release';
  const stores = statements.some(
    ({ declares, words }) => declares.length === 0 && words.some(({ text }) => text === '='),
  );
  if (stores || acts.includes('store')) return 'store';
  const declaresOnly = statements.every(({ declares }) => declares.length > 0);
  return (declaresOnly || acts.length > 0) && acts.every((act) => /^(log|read)$/.test(act))
    ? 'idle'
    : 'other';
}

/** `calls` are all that the callback reaches, in its helpers too. */
export function stepsOf(
  { statements, body }: FunctionText,
  calls: readonly LintCall[],
  offsetOf: (at: SourceLocation) => number | undefined,
  knowledge: Knowledge,
): Step[] {
  const placed = calls.map(({ name, location }) => ({
    act: actOf(name, knowledge),
    at: offsetOf(location) ?? -1,
  }));
  const inHelpers = placed.filter(({ at }) => !contains(body, at));
  const acts = statements.map((statement) => {
    const own = placed.filter(({ at }) => contains(statement, at));
    const callsHelper = statement.words.some(
      ({ text, isName, start }, index) =>
        isName &&
        statement.words[index + 1]?.text === '(' &&
        !KEYWORD.test(text) &&
        !own.some(({ at }) => at === start),
    );
    // Which helper makes which call is not known, so each is taken to make them all.
    return [...own, ...(callsHelper ? inHelpers : [])].map(({ act }) => act);
  });

  const steps: Step[] = [];
  for (let first = 0; first < statements.length;) {
    let last = first;
    for (let index = first; index <= last; index++) {
      const next = statements[index + 1];
      if (statements[index]!.governsRest) last = statements.length - 1;
      if (acts[index]!.includes('lock')) {
        const unlock = acts.findLastIndex((each) => each.includes('unlock'));
        last = Math.max(last, unlock < index ? statements.length - 1 : unlock);
      }
      // A wait stands between what it waits for and what must come after.
      const busy = acts.findIndex((each, at) => at > index && !onlyLogs(each));
      const waits = [...acts[index]!, ...(acts[busy] ?? [])].some(
        (act) => act === 'wait' || act === 'flush',
      );
      if (waits && !onlyLogs(acts[index]!)) last = Math.max(last, busy);
      if (next && clearsAfter(next, statements.slice(first, index + 1)))
        last = Math.max(last, index + 1);
    }
    const together = statements.slice(first, last + 1);
    steps.push({
      statements: together,
      kind: kindOf(together, acts.slice(first, last + 1).flat()),
    });
    first = last + 1;
  }
  return steps;
}

/** Whether `first` may come to run before `second`, which it used to follow. */
export function maySwap(first: Step, second: Step): boolean {
  const isKnown = ({ kind }: Step): boolean => kind === 'release' || kind === 'store';
  return (
    first.kind === 'idle' ||
    second.kind === 'idle' ||
    second.kind === 'free' ||
    (isKnown(first) && isKnown(second))
  );
}
