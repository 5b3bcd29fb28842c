// Calls of C functions whose prototypes are declared.

import { argumentOf } from '../lower/builtins.ts';
import type { Context } from '../lower/context.ts';
import { extreme } from '../lower/arithmetic.ts';
import { fromDeclared, toDeclared } from '../lower/conversions.ts';
import { ALL_MEMORY } from '../lower/facts.ts';
import { inVariable, settle } from '../lower/order.ts';
import {
  type Computed,
  MEMORY,
  UNDEFINED,
  type Value,
  constantOf,
  numeral,
  textValue,
} from '../lower/values.ts';
import { type Code, call } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, type ts } from '../source/syntax.ts';
import type { CType, Signature } from '../types/c-types.ts';
import { typeFrom } from './catalogue.ts';

export interface Call {
  cx: Context;
  /** As TypeScript calls it. */
  name: string;
  args: Value[];
  node: ts.Node;
}

export const isLeftOut = (value: Value | undefined): boolean =>
  !value ||
  (value.kind === 'computed' && value.type.kind === 'nothing' && value.constant !== undefined);

/** An argument as a parameter of this type has it. Flags that are left out are GFP_KERNEL. */
export function argument(
  { cx, name, args, node }: Call,
  index: number,
  type: CType | string,
): Computed {
  const declared = typeof type === 'string' ? typeFrom(type, node) : type;
  const given = args[index];
  if (declared.kind === 'gfp' && isLeftOut(given)) return textValue('GFP_KERNEL');
  if (!given && declared.kind !== 'pointer')
    refuse(
      node,
      `${name} needs \`${declared.text}\` as argument ${index + 1}`,
      'Give every argument.',
    );
  return toDeclared(cx, given ?? UNDEFINED, declared, argumentOf(node, index));
}

/** The simulator takes a negative time or size as none, and C would take it as a huge one. */
export function notNegative(cx: Context, value: Computed): Computed {
  return value.type.kind === 'integer' && value.type.range.min < 0
    ? extreme(cx, 'max', value, numeral(0))
    : value;
}

export function allArguments(made: Call, { parameters }: Signature): Computed[] {
  const { cx } = made;
  const args =
    made.args.length > parameters.length
      ? made.args.map((each) => settle(cx, each, MEMORY))
      : made.args;
  return parameters.map(({ type }, index) => argument({ ...made, args }, index, type));
}

/** The value of a call. One with no value is made at once. */
export function resultOf(
  { cx, node }: Call,
  code: Code,
  result: CType | string,
  volatility: number,
): Computed {
  const declared = typeof result === 'string' ? typeFrom(result, node) : result;
  cx.wrote(ALL_MEMORY);
  if (declared.kind !== 'void') return fromDeclared(cx, code, declared, volatility, node);
  cx.emit({ kind: 'simple', text: code.text });
  return UNDEFINED;
}

export function nullOnError(cx: Context, result: Computed): Computed {
  const kept = inVariable(cx, result);
  cx.file.include('linux/err.h');
  const clear = { kind: 'simple', text: `${kept.code.text} = NULL`, at: cx.frame.at } as const;
  cx.emit({ kind: 'if', test: call('IS_ERR', kept.code), body: [clear], otherwise: [] });
  return kept;
}

export function constantArgument({ args, node, name }: Call, index: number): unknown {
  const constant = args[index] ? constantOf(args[index]) : { value: undefined };
  return (
    constant ??
    refuse(
      node,
      `${name} needs ${quote(argumentOf(node, index))} at build time`,
      'Give a constant.',
    )
  ).value;
}
