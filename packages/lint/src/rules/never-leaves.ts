import { THREAD_STOP_TEST, threadFunctions } from '@klpkit/kernel-api';
import type { LintFunction, LintRule } from '@klpkit/sdk';
import { objectOf } from '../c/patch/objects.ts';
import type { Expression, Statement } from '../ir.ts';
import { sourceOf } from '../life/analyse.ts';

/** `file` is where Linux defines the function, if it is a known thread's. */
export function describeThread(name: string, file?: string): { message: string; help: string } {
  const what = file
    ? `A kernel thread never leaves \`${name}\` (${file})`
    : `\`${name}\` loops until its thread is stopped, so the thread never leaves it`;
  return {
    message: `${what}. While that thread exists it cannot switch to the patch, and the transition never ends.`,
    help: 'Patch a function that the loop calls and that returns before the thread sleeps. Or stop the thread in pre-patch and start it again in post-patch, and the same around the unpatch.',
  };
}

/** Whether one of these calls by a callback ends the thread, as `kthread_stop` or `kswapd_stop` does. */
export const stopsThread = (calls: Iterable<string>, thread: string): boolean =>
  [...calls].some(
    (call) => call.startsWith('kthread_stop') || (call.includes(thread) && call.includes('_stop')),
  );

function asksToStop(test: Expression): boolean {
  switch (test.kind) {
    case 'call':
      return (
        ('name' in test.callee && THREAD_STOP_TEST.test(test.callee.name)) ||
        test.arguments.some((argument) => argument.kind !== 'spread' && asksToStop(argument))
      );
    case 'unary':
    case 'convert':
      return asksToStop(test.operand);
    case 'logical':
    case 'binary':
      return asksToStop(test.left) || asksToStop(test.right);
    case 'assign':
      return asksToStop(test.value);
    default:
      return false;
  }
}

const unnested = (body: Statement[]): Statement[] =>
  body.flatMap((statement) =>
    statement.kind === 'block' || statement.kind === 'try' ? unnested(statement.body) : statement,
  );

/** A loop with a bound of its own that also gives way to `kthread_stop` is none. */
function isThreadLoop(statement: Statement): boolean {
  if (statement.kind !== 'loop') return false;
  const { test, update, body } = statement;
  if (test && test.kind !== 'constant') return !update && asksToStop(test);
  return (
    (!test || Boolean(test.value)) &&
    unnested(body).some((inner) => inner.kind === 'if' && asksToStop(inner.test))
  );
}

function loopsAsThread({ newFunc }: LintFunction): boolean {
  const node = newFunc && sourceOf.get(newFunc);
  return !!node && node.parameters.length <= 1 && unnested(node.body).some(isThreadLoop);
}

/** A module may have a function of its own with the name of one that is always built in. */
function knownFile(name: string, object = 'vmlinux'): string | undefined {
  const file = threadFunctions.get(name);
  return file && (object === 'vmlinux' || objectOf(file).name !== 'vmlinux') ? file : undefined;
}

/** The C front end reports the functions of a diff, which have no `oldName`. */
export const neverLeaves: LintRule = {
  name: 'never-leaves',
  description: 'No replaced function is one that a kernel thread never leaves.',
  severity: 'warning',
  *check({ objects }) {
    for (const object of objects)
      for (const func of object.funcs) {
        const calls = object.callbacks.prePatch?.calls.map(({ name }) => name) ?? [];
        if (!func.oldName || stopsThread(calls, func.oldName)) continue;
        const file = knownFile(func.oldName, object.name);
        if (file || loopsAsThread(func))
          yield { location: func.location, ...describeThread(func.oldName, file) };
      }
  },
};
