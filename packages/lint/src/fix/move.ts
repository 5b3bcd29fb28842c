// The mend for a release that stands in the wrong one of the two unpatch callbacks.

import type { LintObject } from '@klpkit/sdk';
import { add, copyOf, remove } from './bodies.ts';
import { Counterpart } from './counterpart.ts';
import { type FunctionText, type Statement, losesNothing, namesIn } from './outline.ts';
import { type Unpatch, hasOtherUses, isCalledByKey, otherUnpatch } from './roles.ts';
import type { Site } from './site.ts';
import { type Step, maySwap, stepsOf } from './steps.ts';
import type { Edit } from './text.ts';

/** Each costs a run of the linter. */
const MAX_STEPS = 24;

/** Whether the patch is the better for these edits, which move `step` too. */
export type Judge = (edits: Edit[], step: Step) => Promise<boolean>;

interface Callback {
  text: FunctionText;
  offset: number;
  steps: Step[];
}

const variablesOf = ({ statements }: FunctionText): string[] =>
  statements.flatMap(({ declares }) => declares);

/** Whether steps do the same when they are taken out of their function. */
function areSelfContained(steps: readonly Step[], from: FunctionText): boolean {
  const own = variablesOf(from);
  return steps
    .flatMap(({ statements }) => statements)
    .every(
      ({ governsRest, words }) =>
        !governsRest &&
        !namesIn(words).some((name) => own.includes(name)) &&
        !words.some(({ text }) => text.includes('\n')),
    );
}

const spell = ({ words }: Statement): string => words.map(({ text }) => text).join(' ');

/** `return stop();` is work, which a release must not get ahead of. */
const onlyReturns = (statement: Statement): boolean =>
  /^return( \w+)?( ;)?$/.test(spell(statement));

const onlyDeclares = ({ statements }: Step): boolean =>
  statements.every(({ declares }) => declares.length > 0);

function fitInto(steps: readonly Step[], from: FunctionText, to: Callback): boolean {
  const words = steps.flatMap(({ statements }) => statements).flatMap((each) => each.words);
  const hidden = variablesOf(to.text);
  // What stands in both callbacks is one too many, not one in the wrong place.
  const spelt = (step: Step): string => step.statements.map(spell).join(' ');
  return (
    !to.steps.some((there) => steps.some((step) => spelt(step) === spelt(there))) &&
    from.sharesScope(words, to.offset) &&
    namesIn(words).every(
      (name) =>
        !hidden.includes(name) &&
        from.parameters.indexOf(name) === to.text.parameters.indexOf(name),
    )
  );
}

/**
 * As near as can be to where they ran: last in pre-unpatch, or first in post-unpatch. Failing that
 * they may go last there, after whatever stops their users.
 */
function placesFor(moved: readonly Step[], { text, steps }: Callback, role: Unpatch): number[] {
  const { statements } = text;
  const last = statements.length - (statements.slice(-1).some(onlyReturns) ? 1 : 0);
  const mayPass = (there: Step): boolean => moved.every((step) => maySwap(there, step));
  // Older kernels want a function's declarations first.
  const busy = steps.find(
    (there) => !(there.kind === 'idle' || (onlyDeclares(there) && mayPass(there))),
  );
  if (role === 'preUnpatch' || !busy) return [last];
  const first = statements.indexOf(busy.statements[0]!);
  return steps.every(mayPass) ? [first, last] : [first];
}

/**
 * Tries each release of the callback `role` in the other, and keeps there those that `judge` wants.
 * It starts with the nearest to the other callback, so that they stay in their order.
 */
export async function moveReleases(
  { outline, passage, knowledge }: Site,
  { callbacks }: LintObject,
  role: Unpatch,
  judge: Judge,
): Promise<{ edits: Edit[]; count: number } | undefined> {
  const read = (name: Unpatch): Callback | undefined => {
    const code = callbacks[name];
    const offset = code && passage.offsetOf(code.location);
    const text = offset === undefined ? undefined : outline.functionAt(offset);
    const steps = text && stepsOf(text, code!.calls, (at) => passage.offsetOf(at), knowledge);
    return steps && { text, offset: offset!, steps };
  };
  const other = otherUnpatch(role);
  const [from, to] = [read(role), read(other)];
  if (!from || from.steps.length > MAX_STEPS || from.offset === to?.offset) return undefined;
  if (isCalledByKey(outline, role) || isCalledByKey(outline, other)) return undefined;
  // Whoever else calls one of the two would lose the release, or gain it.
  const isShared =
    hasOtherUses(outline, from.text, role) || (to && hasOtherUses(outline, to.text, other));
  const counterpart = callbacks[other] ? undefined : Counterpart.of(outline, from.text, role);

  function waysToMove({ text, steps }: Callback, moved: Step[]): Edit[][] {
    const staying = steps.filter((step) => !moved.includes(step));
    const leavesOnlyVariables = staying.every(
      ({ kind, statements }) => kind === 'idle' && statements[0]!.declares.length > 0,
    );
    if (counterpart && leavesOnlyVariables) return [counterpart.takeOver()];
    if (isShared || !areSelfContained(moved, text)) return [];
    const statements = steps.flatMap((step) => (moved.includes(step) ? step.statements : []));
    const lines = copyOf(outline.text, text, statements);
    const removal = remove(outline.text, text, statements);
    const created = counterpart?.create(lines);
    const additions =
      to && fitInto(moved, text, to)
        ? placesFor(moved, to, other).map((at) => [add(outline, to.text, at, lines)])
        : [];
    return (created ? [created] : additions)
      .map((addition) => [...removal, ...addition])
      .filter((edits) => losesNothing(outline, edits));
  }

  const moved: Step[] = [];
  const passed: Step[] = [];
  let best: Edit[] | undefined;
  for (const step of role === 'preUnpatch' ? from.steps.toReversed() : from.steps) {
    const mayMove =
      step.kind !== 'idle' &&
      step.kind !== 'other' &&
      passed.every((each) => (role === 'preUnpatch' ? maySwap(each, step) : maySwap(step, each)));
    let chosen: Edit[] | undefined;
    for (const edits of mayMove ? waysToMove(from, [...moved, step]) : [])
      if (!chosen && (await judge(edits, step))) chosen = edits;
    (chosen ? moved : passed).push(step);
    best = chosen ?? best;
  }
  return best && { edits: best, count: moved.length };
}
