// From one type to another: truth, numbers, and the types that the kernel declares.

import {
  type Code,
  addressOf,
  atom,
  binary,
  cast,
  dereference,
  not,
  prefix,
} from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, ts } from '../source/syntax.ts';
import { type CType, is64Bits, pointerTo } from '../types/c-types.ts';
import {
  BOOLEAN,
  GFP,
  STRING,
  type Shape,
  type Type,
  integer,
  isBoxed,
  mayBeAbsent,
  nounOf,
  pointer,
  present,
} from '../types/inference.ts';
import { ANY, between, exactly, overlap, union } from '../types/range.ts';
import type { Context } from './context.ts';
import { narrowed } from './narrowing.ts';
import { discard, repeatable } from './order.ts';
import { box, unbox } from './spelling.ts';
import {
  type Computed,
  FIXED,
  type Value,
  computed,
  constantOf,
  numeral,
  truthValue,
} from './values.ts';

/** Whether the checker, which follows the author's tests, leaves one of these types possible. */
export function checkerAllows(cx: Context, node: ts.Node, flags: ts.TypeFlags): boolean {
  const type = cx.program.sources.checker.getTypeAtLocation(node);
  return (type.isUnion() ? type.types : [type]).some(
    (each) => each.flags & (flags | ts.TypeFlags.Any),
  );
}

/** The number or the boolean that a box holds, and 0 for null. */
export function unboxed(cx: Context, value: Computed): Computed {
  if (!isBoxed(value.type)) return value;
  const type = { ...present(value.type), range: union(value.type.range, exactly(0)) };
  const boxed = repeatable(cx, value);
  return computed(unbox(cx, boxed.code), type, boxed.volatility, { arithmetic: 'long' });
}

/** A boolean counts as 0 or 1, and null as 0, as they do in TypeScript's arithmetic. */
export function asInteger(cx: Context, given: Value, node: ts.Node): Computed {
  const value = cx.realise(given, node);
  const { kind, mayBeUndefined } = value.type;
  if (kind !== 'integer' && kind !== 'boolean')
    refuse(
      node,
      `${quote(node)} is ${nounOf(value.type)}, where a number is needed`,
      'Give a number.',
    );
  if (mayBeUndefined && checkerAllows(cx, node, ts.TypeFlags.Undefined))
    refuse(
      node,
      `${quote(node)} may be undefined, and C has no NaN`,
      'Test it first, or add `?? 0`.',
    );
  const plain = unboxed(cx, value);
  if (kind === 'integer') return plain;
  if (plain.constant) return numeral(Number(plain.constant.value));
  return computed(plain.code, integer(between(0, 1)), plain.volatility, {
    arithmetic: plain.arithmetic ?? 'int',
  });
}

/** gcc doubts a product, a shift or a choice of numbers that stands as a condition. */
const needsComparison = ({ parts, binding }: Code): boolean =>
  binding === 0 || (parts !== undefined && !['&', '%', '!'].includes(parts.operator));

/** Whether it is truthy, as a C condition. */
export function truthOf(cx: Context, value: Value): Computed {
  const constant = constantOf(value);
  if (constant) return truthValue(Boolean(constant.value));
  const { kind, shape } =
    value.kind === 'computed' ? value.type : { kind: 'pointer', shape: undefined };
  const isAddress =
    value.kind !== 'computed' || (shape && (value.isArray || value.code.text.startsWith('&')));
  if (value.kind === 'joined') {
    if (!value.parts.some((part) => part.value.constant?.value))
      refuse(value.parts[0]!.node, 'a joined text cannot be tested', 'Test its parts.');
  }
  if (isAddress || value.kind !== 'computed') {
    discard(cx, value);
    return truthValue(true);
  }
  const loose = (code: Code, { volatility }: Computed = value): Computed =>
    computed(code, BOOLEAN, volatility, { isLoose: true });
  const { choice } = value;
  if (choice?.no.constant && !choice.no.constant.value) {
    const { block, result } = cx.apart(() => truthOf(cx, choice.yes));
    if (block.length === 0) return loose(binary(choice.test.code, '&&', result.code));
  }
  if (isBoxed(value.type)) return truthOf(cx, { ...unboxed(cx, value), type: integer(ANY) });
  if (kind === 'boolean')
    return value.code.text.startsWith('!!') && value.code.parts?.operator === '!'
      ? { ...value, code: not(value.code.parts.right), isLoose: true }
      : value;
  if (kind === 'gfp') return loose(binary(value.code, '!=', atom('0')));
  if (kind === 'string') {
    if (!mayBeAbsent(value.type)) return loose(dereference(value.code));
    const text = repeatable(cx, value);
    return loose(binary(text.code, '&&', dereference(text.code)), text);
  }
  if (kind !== 'integer')
    return loose(value.code.binding === 0 ? binary(value.code, '!=', atom('NULL')) : value.code);
  const code = needsComparison(value.code) ? binary(value.code, '!=', atom('0')) : value.code;
  return { ...loose(code), outcomes: narrowed(cx, value, '!=', numeral(0)) };
}

export function negation({ code, volatility, constant, outcomes }: Computed): Computed {
  if (constant) return truthValue(!constant.value);
  return computed(not(code), BOOLEAN, volatility, {
    isLoose: true,
    outcomes: outcomes && { ...outcomes, ifTrue: outcomes.ifFalse, ifFalse: outcomes.ifTrue },
  });
}

/** A condition as exactly 0 or 1. */
export function strict(value: Computed): Computed {
  if (!value.isLoose) return value;
  const isExact = /^(!|&&|\|\||[<>]=?|[=!]=)$/.test(value.code.parts?.operator ?? '');
  return {
    ...value,
    isLoose: false,
    code: isExact ? value.code : prefix('!', prefix('!', value.code)),
  };
}

/** As a variable of a type that includes the value's has it. */
export function widened(cx: Context, value: Computed, to: Type): Code {
  const needsBox = isBoxed(to) && !isBoxed(value.type) && value.type.kind !== 'nothing';
  return needsBox ? box(cx, value.code) : value.code;
}

export function shapeOfTarget(cx: Context, target: string, node: ts.Node): Shape {
  cx.program.catalogue.prepare(cx.file, target, node);
  return cx.inference.kernelShape(target);
}

/** Some C whose type the kernel declares. */
export function fromDeclared(
  cx: Context,
  code: Code,
  declared: CType,
  volatility: number,
  node: ts.Node,
): Computed {
  const made = (type: Type, rest?: Partial<Computed>, as: Code = code): Computed =>
    computed(as, type, volatility, rest);
  switch (declared.kind) {
    case 'integer':
      return made(integer(declared.range, is64Bits(declared.promoted)), {
        arithmetic: declared.promoted,
      });
    case 'boolean':
      return made(BOOLEAN);
    case 'gfp':
      return made(GFP);
    case 'string':
      return made({
        ...STRING,
        isBorrowed: !declared.isLasting,
        mayBeNull: !declared.isBuffer && !declared.isLasting,
      });
    case 'struct':
      return made(pointer(shapeOfTarget(cx, declared.text, node)), {}, addressOf(code));
    case 'pointer': {
      const { target, text } = declared;
      const shape = target
        ? shapeOfTarget(cx, target, node)
        : cx.inference.shapeAt(cx.site.at(node, code.text));
      if (!target) shape.traits.add('untyped');
      const plain = text.startsWith('const ') ? cast(pointerTo(target ?? 'void'), code) : code;
      return made({ ...pointer(shape), mayBeNull: true }, { isUntyped: !target }, plain);
    }
    default:
      return refuse(
        node,
        `${quote(node)} is \`${declared.text}\`, which is no value`,
        'Use its elements.',
      );
  }
}

/** As an argument, a result or a variable of the kernel's has it. */
export function toDeclared(cx: Context, given: Value, declared: CType, node: ts.Node): Computed {
  if (declared.kind === 'boolean') return truthOf(cx, given);
  if (declared.kind === 'integer') {
    const value = asInteger(cx, given, node);
    if (value.volatility === FIXED && !overlap(value.type.range, declared.range))
      refuse(
        node,
        `${quote(node)} does not fit in \`${declared.text}\``,
        'Give a value that does.',
      );
    return value;
  }
  const target = declared.kind === 'pointer' ? declared.target : undefined;
  const shape = target === undefined ? undefined : shapeOfTarget(cx, target, node);
  if (shape && given.kind === 'known')
    cx.inference.unify(shape, cx.inference.shapeAt(cx.global(given.value)), node);
  const value = cx.realise(given, node);
  const { kind } = value.type;
  if (kind !== declared.kind && (kind !== 'nothing' || declared.kind === 'gfp'))
    refuse(
      node,
      `${quote(node)} is ${nounOf(value.type)}, where C needs \`${declared.text}\``,
      'Give a value of that type, or mend its declaration under `c`.',
    );
  if (shape && value.type.shape) cx.inference.unify(shape, value.type.shape, node);
  const dropsConst = kind === 'string' && !declared.text.startsWith('const');
  return dropsConst ? { ...value, code: cast('char *', value.code) } : value;
}
