// Notifier blocks and the like: objects of the top level that are tables of functions in C.

import { notifierSubjects, sdkOperations } from '@klpkit/kernel-api/c';
import type { Context, Role } from '../lower/context.ts';
import { fromDeclared } from '../lower/conversions.ts';
import { type Computed, type Known, MEMORY, STABLE, type Value, valueOf } from '../lower/values.ts';
import { call, cast } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import type { ts } from '../source/syntax.ts';
import { between } from '../types/range.ts';
import { signatureFrom, typeFrom } from './catalogue.ts';

const EVENTS = between(0, 2 ** 31 - 1);

/** The functions that a notifier block is registered with. */
export const chainsOf = (cx: Context, block: unknown): Set<string> =>
  cx.global(block).keep('chains', () => new Set());

function enterNotifier(block: Known, node: ts.Node): Role['enter'] {
  return (cx, parameters): Value[] => {
    const [, event, data] = parameters as [Computed, Computed, Computed];
    const [chain = '', other] = chainsOf(cx, block.value);
    const subject = other ? undefined : notifierSubjects[chain];
    const code =
      subject &&
      (subject.through ? call(subject.through, data.code) : cast(subject.type, data.code));
    return [
      block,
      { ...event, type: { ...event.type, range: EVENTS, isWord: false } },
      code
        ? fromDeclared(
            cx,
            code,
            typeFrom(subject.type, node),
            subject.through ? MEMORY : STABLE,
            node,
          )
        : data,
    ];
  };
}

export function defineOperations(
  cx: Context,
  table: Known,
  type: string,
  name: string,
  node: ts.Node,
): void {
  const signatures =
    sdkOperations[type] ??
    refuse(
      node,
      `this object is used as a \`${type}\`, which only the kernel can make`,
      'Take it from the kernel, or make it in C and use defineInC.',
    );
  const fields = Object.entries(signatures).flatMap(([key, signature]) => {
    const fn = (table.value as Record<string, unknown>)[key];
    if (fn === undefined) return [];
    const role: Role = {
      key: cx.global(table.value, key),
      name: `${name}_${key.replace('notifier_', '')}`,
      prefersName: (own) => own === key,
      signature: signatureFrom(signature, node),
      enter: key === 'notifier_call' ? enterNotifier(table, node) : undefined,
    };
    return `\t.${key} = ${cx.translator.entry(cx, valueOf(fn), role, node)},`;
  });
  const head = `static ${type} ${name}`;
  const lines = fields.length > 0 ? [`${head} = {`, ...fields, '};'] : [`${head};`];
  const at = cx.program.sources.locate(node);
  cx.file.define({
    section: 'code',
    name,
    comments: commentsOfDeclaration(node),
    lines: lines.map((text) => ({ text, at })),
    forward: `${head};`,
  });
}
