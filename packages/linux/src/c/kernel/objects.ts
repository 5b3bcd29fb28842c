// Locks, work items and timers, which C defines statically.

import { sdkObjects } from '@klpkit/kernel-api/c';
import { type Handle, origins } from '../build-time/values.ts';
import type { Context } from '../lower/context.ts';
import { type Computed, FIXED, computed, valueOf } from '../lower/values.ts';
import { addressOf, atom } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { refuse } from '../refusal.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import { quote, type ts } from '../source/syntax.ts';
import { pointer } from '../types/inference.ts';
import { signatureFrom } from './catalogue.ts';

function definitionOf(cx: Context, { maker, args, node }: Handle, name: string): string {
  const { type, runs } = sdkObjects[maker]!;
  if (runs) {
    const role = {
      key: type,
      name: `${name}_fn`,
      signature: signatureFrom(runs, node),
      enter: () => [],
    };
    return `static ${maker}(${name}, ${cx.translator.entry(cx, valueOf(args[0]), role, node)});`;
  }
  if (maker !== 'DEFINE_SEMAPHORE') return `static ${maker}(${name});`;
  const [, count = 1] = args;
  if (!Number.isInteger(count) || (count as number) < 0)
    refuse(node, "a semaphore's count is a whole number", 'Give 0 or more.');
  // DEFINE_SEMAPHORE takes a count only since Linux 6.4.
  return `static ${type} ${name} = __SEMAPHORE_INITIALIZER(${name}, ${count as number});`;
}

export function addressOfHandle(cx: Context, handle: Handle, node: ts.Node): Computed {
  const { maker, args } = handle;
  if (!Object.hasOwn(sdkObjects, maker))
    refuse(
      node,
      `${quote(node)} is what ${maker} returns, and here it would be chosen or kept at run time`,
      maker === 'kernel_func' || maker === 'defineInC'
        ? 'Call it by its name.'
        : 'Use its `.value`, or READ_ONCE and WRITE_ONCE.',
    );
  const { type, header, runs } = sdkObjects[maker]!;
  cx.file.include(header);
  const wanted =
    origins.get(handle)?.name ??
    (typeof args[0] === 'string' ? args[0] : maker.replace(/^[A-Z]+_/, ''));
  const define = (name: string): void =>
    cx.file.define({
      section: runs ? 'code' : 'variables',
      name,
      comments: commentsOfDeclaration(handle.node),
      lines: [{ text: definitionOf(cx, handle, name), at: cx.program.sources.locate(handle.node) }],
      forward: `static ${type} ${name};`,
    });
  const name = cx.pass.named(handle, () => cx.file.names.claim(snakeCase(wanted)), define);
  return computed(addressOf(atom(name)), pointer(cx.inference.kernelShape(type)), FIXED);
}
