import { THREAD_STOP_TEST, threadFunctions } from '@klpkit/kernel-api';
import type { SourceProblem } from '../../ir.ts';
import { describeThread, stopsThread } from '../../rules/never-leaves.ts';
import { callAt } from '../source/tokens.ts';
import { type Callbacks, touchedBy } from './callbacks.ts';
import { type EditedFile, textOf } from './edits.ts';
import { type Part, startsUnseen } from './parts.ts';

const THREAD_HEAD = /^[^(]*\( ?void ?\* ?\w* ?\)/;
const ENDLESS = /^(; ;|1|true)$/;

/** Files move between releases, but seldom out of their top folder. */
function knownFile(name: string, path: string): string | undefined {
  const file = threadFunctions.get(name);
  const top = file?.slice(0, file.indexOf('/') + 1);
  return top && (path.includes(top) || !path.includes('/')) ? file : undefined;
}

/** Where the loop's start is not shown, a function of a thread's type that asks is taken to have one. */
function loopsAsThread(part: Part): boolean {
  const { head, body } = part;
  if (!THREAD_HEAD.test(head) || !body.some(({ text }) => THREAD_STOP_TEST.test(text)))
    return false;
  const tests = body.flatMap(({ text }, index) =>
    text === 'while' || text === 'for' ? (callAt(body, index)?.args.slice(0, 1) ?? []) : [],
  );
  return (
    (tests.length === 0 && startsUnseen(part)) ||
    tests.some(
      (test) => ENDLESS.test(textOf(test)) || test.some(({ text }) => THREAD_STOP_TEST.test(text)),
    )
  );
}

/** The changed functions that a kernel thread never leaves. */
export function threadsHeldUp(files: EditedFile[], { enabling }: Callbacks): SourceProblem[] {
  const calls = touchedBy(enabling);
  return files.flatMap(({ path, edits }) =>
    edits.flatMap(({ before, after: { kind, name }, at }): SourceProblem[] => {
      const file = knownFile(name, path);
      if (kind !== 'function' || !(file || loopsAsThread(before))) return [];
      if (stopsThread(calls, name)) return [];
      return [{ kind: 'never-leaves', ...describeThread(name, file), at }];
    }),
  );
}
