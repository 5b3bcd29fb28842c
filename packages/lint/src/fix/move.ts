// The mend for a release that stands in the wrong one of the two unpatch callbacks.

import type { LintObject } from '@klpkit/sdk';
import { add, copyOf, remove } from './bodies.ts';
import { Counterpart, type Unpatch } from './counterpart.ts';
import { type FunctionText, namesIn } from './outline.ts';
import type { Site } from './site.ts';
import { type Step, maySwap, stepsOf } from './steps.ts';
import type { Edit } from './text.ts';

/** Each costs a run of the linter. */
const MAX_STEPS = 24;

export const otherUnpatch = (role: Unpatch): Unpatch =>
  role === 'preUnpatch' ? 'postUnpatch' : 'preUnpatch';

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

function fitInto(steps: readonly Step[], from: FunctionText, to: Callback): boolean {
  const words = steps.flatMap(({ statements }) => statements).flatMap((each) => each.words);
  const hidden = variablesOf(to.text);
  return (
    from.sharesScope(words, to.offset) &&
    namesIn(words).every(
      (name) =>
        !hidden.includes(name) &&
        from.parameters.indexOf(name) === to.text.parameters.indexOf(name),
    )
  );
}

/** As near as can be to where they ran: first in post-unpatch, or last in pre-unpatch. */
function placeIn({ text, steps }: Callback, role: Unpatch): number {
  const { statements } = text;
  if (role === 'preUnpatch')
    return statements.length - (statements.at(-1)?.words[0]?.text === 'return' ? 1 : 0);
  const busy = steps.find(({ kind }) => kind !== 'idle');
  return busy ? statements.indexOf(busy.statements[0]!) : statements.length;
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
  const counterpart = callbacks[other] ? undefined : Counterpart.of(outline, from.text, role);

  function editsFor({ text, steps }: Callback, moved: Step[]): Edit[] | undefined {
    const staying = steps.filter((step) => !moved.includes(step));
    const leavesOnlyVariables = staying.every(
      ({ kind, statements }) => kind === 'idle' && statements[0]!.declares.length > 0,
    );
    if (counterpart && leavesOnlyVariables) return counterpart.takeOver();
    if (!areSelfContained(moved, text)) return undefined;
    const statements = steps.flatMap((step) => (moved.includes(step) ? step.statements : []));
    const lines = copyOf(outline.text, text, statements);
    const added =
      to && fitInto(moved, text, to)
        ? [add(outline, to.text, placeIn(to, other), lines)]
        : counterpart?.create(lines);
    return added && [...remove(outline.text, text, statements), ...added];
  }

  const moved: Step[] = [];
  const passed: Step[] = [];
  let best: Edit[] | undefined;
  for (const step of role === 'preUnpatch' ? from.steps.toReversed() : from.steps) {
    const mayMove =
      step.kind !== 'idle' &&
      step.kind !== 'other' &&
      passed.every((each) => (role === 'preUnpatch' ? maySwap(each, step) : maySwap(step, each)));
    const edits = mayMove ? editsFor(from, [...moved, step]) : undefined;
    const isWanted = edits !== undefined && (await judge(edits, step));
    (isWanted ? moved : passed).push(step);
    if (isWanted) best = edits;
  }
  return best && { edits: best, count: moved.length };
}
