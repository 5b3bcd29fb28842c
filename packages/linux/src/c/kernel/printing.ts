// printk and seq_printf. The format is rebuilt, so that each conversion suits its argument's C type.

import { inS64 } from '../lower/arithmetic.ts';
import { argumentOf } from '../lower/builtins.ts';
import { branch } from '../lower/choice.ts';
import type { Context } from '../lower/context.ts';
import { asInteger, checkerAllows, truthOf } from '../lower/conversions.ts';
import { inlineThisHelper } from '../lower/helpers.ts';
import { discard, repeatable, settle } from '../lower/order.ts';
import {
  type Computed,
  FIXED,
  type Joined,
  MEMORY,
  UNDEFINED,
  type Value,
  volatilityOf,
} from '../lower/values.ts';
import {
  type Code,
  atom,
  binary,
  call,
  cast,
  conditional,
  orElse,
  stringLiteral,
} from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, ts } from '../source/syntax.ts';
import { type Arithmetic, isSigned } from '../types/c-types.ts';
import { isBoxed, nounOf } from '../types/inference.ts';
import { INT, within } from '../types/range.ts';
import { type Call, argument } from './arguments.ts';

/** The conversions that the simulator knows. Any other `%` is text. */
const CONVERSION = /%([-0#+ ]*)(\d{0,3})(\.\d{1,3})?(?:ll|hh|[lhzt])?([%cdiuoxXs]|p[SsKx]?)/g;
const UNFINISHED = /%[-#+ \d.lhzt]*$/;
const LENGTHS: Readonly<Record<Arithmetic, string>> = {
  int: '',
  u32: '',
  long: 'l',
  'unsigned long': 'l',
  s64: 'll',
  u64: 'll',
};

interface Conversion {
  flags: string;
  width: string;
  precision: string;
  letter: string;
}
/** A piece of the format, with its argument if it has one. */
type Piece = [format: string, argument?: Code];

const AS_TEXT: Conversion = { flags: '', width: '', precision: '', letter: 's' };
const plain = (text: string): Piece => [text.replaceAll('%', '%%')];

function textOf(value: Computed, node: ts.Node): Code {
  const { type, choice, constant, code } = value;
  if (constant && type.kind === 'nothing')
    return stringLiteral(constant.value === null ? '(null)' : 'undefined');
  if (!type.mayBeUndefined) return code;
  if (choice)
    return conditional(choice.test.code, textOf(choice.yes, node), textOf(choice.no, node));
  if (type.mayBeNull)
    refuse(node, `${quote(node)} may be null or undefined, and C has only NULL`, "Add `?? ''`.");
  return orElse(code, stringLiteral('undefined'));
}

function printNumber(
  cx: Context,
  given: Computed,
  { flags, width, letter }: Conversion,
  node: ts.Node,
): Piece {
  const value = asInteger(cx, given, node);
  const { range } = value.type;
  const start = `%${flags}${width}`;
  if (letter === 'c')
    return [`${start}c`, value.arithmetic === 'int' ? value.code : cast('int', value.code)];
  if ('dis'.includes(letter)) {
    const { code, arithmetic } =
      range.min < 0 && !isSigned(value.arithmetic!) ? inS64(value) : value;
    return [`${start}${LENGTHS[arithmetic!]}${isSigned(arithmetic!) ? 'd' : 'u'}`, code];
  }
  if (range.min >= 0 || value.arithmetic === 'int' || (value.type.isWord && !within(range, INT)))
    return [`${start}${LENGTHS[value.arithmetic!]}${letter}`, value.code];
  // A negative number is printed as its low 32 bits.
  if (within(range, INT)) return [`${start}${letter}`, cast('u32', value.code)];
  const { code } = inS64(repeatable(cx, value));
  return [
    `${start}ll${letter}`,
    conditional(binary(code, '<', atom('0')), cast('u32', code), code),
  ];
}

function expectSameMeaning(
  { flags, width, precision, letter }: Conversion,
  { type }: Computed,
  node: ts.Node,
): void {
  if (type.isWide && (width || precision))
    refuse(
      node,
      `\`%${flags}${width}${precision}${letter}\` counts characters, and C would count the bytes of ${quote(node)}`,
      'Print it with a plain `%s`, or keep it to ASCII.',
    );
  const isNumber = type.kind === 'integer' || (type.kind === 'boolean' && letter !== 's');
  const allowed = 'xX'.includes(letter)
    ? /^(#?0?|0#|-#?|#-)$/
    : isNumber && letter !== 'c'
      ? /^[-0]?$/
      : /^-?$/;
  if (!allowed.test(flags) || (precision && (type.kind !== 'string' || letter !== 's')))
    refuse(
      node,
      `the simulator and Linux print \`%${flags}${precision}${letter}\` differently`,
      'Keep to `-`, `0`, a width, `%#x` and `%.8s`.',
    );
}

function convert(cx: Context, value: Computed, conversion: Conversion, node: ts.Node): Piece {
  const { flags, width, precision, letter } = conversion;
  const { kind } = value.type;
  const start = `%${flags}${width}${precision}`;
  expectSameMeaning(conversion, value, node);
  if (letter.startsWith('p') && (kind === 'pointer' || kind === 'nothing'))
    return [start + letter, value.code];
  if (letter === 's' && kind === 'nothing' && !value.constant)
    return [`${start}s`, cast('const char *', textOf(value, node))];
  if (letter === 's' && (kind === 'string' || kind === 'nothing'))
    return [`${start}s`, textOf(value, node)];
  if (letter === 'c' && kind === 'string' && !value.type.isWide) return [`${start}.1s`, value.code];
  if ((kind !== 'integer' && kind !== 'boolean') || letter.startsWith('p'))
    refuse(
      node,
      `${quote(node)} is ${nounOf(value.type)}, which \`%${letter}\` cannot print`,
      'Use %s for text, %d for a number and %p for an object.',
    );
  if (isBoxed(value.type) && checkerAllows(cx, node, ts.TypeFlags.Null | ts.TypeFlags.Undefined))
    refuse(
      node,
      `${quote(node)} may be null or undefined, and C would print 0`,
      'Test it first, or add `?? 0`.',
    );
  if (kind === 'integer' || letter !== 's') return printNumber(cx, value, conversion, node);
  return [
    `${start}s`,
    conditional(truthOf(cx, value).code, stringLiteral('true'), stringLiteral('false')),
  ];
}

/** In a joined text, null is "null". */
function convertPart(cx: Context, { value, node }: Joined['parts'][number]): Piece {
  if (value.constant && (value.type.kind !== 'integer' || value.volatility === FIXED))
    return plain(String(value.constant.value));
  const { kind, mayBeNull, mayBeUndefined } = value.type;
  if (kind === 'string' && mayBeNull && !mayBeUndefined)
    return ['%s', orElse(value.code, stringLiteral('null'))];
  return convert(cx, value, AS_TEXT, node);
}

function convertArgument(
  cx: Context,
  value: Value,
  conversion: Conversion,
  node: ts.Node,
): Piece[] {
  if (value.kind !== 'joined') return [convert(cx, cx.realise(value, node), conversion, node)];
  if (conversion.letter !== 's' || conversion.width || conversion.precision)
    refuse(
      node,
      'a joined text can be printed only with a plain `%s`',
      'Print each part with its own conversion.',
    );
  return value.parts.map((part) => convertPart(cx, part));
}

function piecesOf({ cx, args, node }: Call, format: Value, start: number): Piece[] {
  const parts =
    format.kind === 'joined'
      ? format.parts
      : [{ value: cx.realise(format, node), node: argumentOf(node, start - 1) }];
  let next = start;
  const pieces = parts.flatMap((part): Piece[] => {
    const text = part.value.constant?.value;
    if (typeof text !== 'string') {
      if (part.value.type.kind !== 'string') return [convertPart(cx, part)];
      if (format.kind !== 'joined') inlineThisHelper(cx);
      if (format.kind !== 'joined' && next < args.length)
        refuse(
          part.node,
          'a format must be known at build time',
          'Write it in place, or in a `const`.',
        );
      if (part.value.type.hasPercent)
        refuse(
          part.node,
          `${quote(part.node)} may hold a \`%\`, and a format must be known at build time`,
          'Pass it as an argument, for a `%s`.',
        );
      return [convertPart(cx, part)];
    }
    const found: Piece[] = [];
    let end = 0;
    for (const {
      0: whole,
      1: flags = '',
      2: width = '',
      3: precision = '',
      4: letter = '',
      index,
    } of text.matchAll(CONVERSION)) {
      found.push(plain(text.slice(end, index)));
      end = index + whole.length;
      if (letter.startsWith('p') && /^[A-Za-z\d]/.test(text.slice(end)))
        refuse(
          part.node,
          `the simulator does not know \`${whole}${text[end]}\``,
          'Use %p, %pS, %ps, %pK or %px.',
        );
      if (letter === '%' || next >= args.length) found.push(plain(letter === '%' ? '%' : whole));
      else
        found.push(
          ...convertArgument(
            cx,
            args[next]!,
            { flags, width, precision, letter },
            argumentOf(node, next++),
          ),
        );
    }
    if (next < args.length && part !== parts.at(-1) && UNFINISHED.test(text.slice(end)))
      refuse(
        part.node,
        'a conversion is put together here, and a format must be known at build time',
        'Write each conversion in one piece, and `%%` for a percent sign.',
      );
    return [...found, plain(text.slice(end))];
  });
  for (const extra of args.slice(next)) discard(cx, extra);
  return pieces;
}

function print(made: Call, start: number, emit: (format: string, args: Code[]) => void): void {
  const { cx } = made;
  const format = made.args[start - 1] ?? UNDEFINED;
  if (format.kind === 'computed' && format.choice && format.type.kind === 'string') {
    const { test, yes, no } = format.choice;
    if (made.args.every((each) => each === format || volatilityOf(each) <= MEMORY)) {
      const way = (value: Value) => (): void =>
        print({ ...made, args: made.args.with(start - 1, value) }, start, emit);
      return branch(cx, test, way(yes), way(no));
    }
  }
  const pieces = piecesOf(made, format, start);
  emit(
    pieces.map(([text]) => text).join(''),
    pieces.flatMap(([, code]) => code ?? []),
  );
}

/** pr_debug evaluates nothing unless it is switched on, and the parts of one text come in any order. */
const withoutEffects = (made: Call, isNeeded: boolean): Call =>
  isNeeded ? { ...made, args: made.args.map((each) => settle(made.cx, each, MEMORY)) } : made;

export function log(made: Call): Value {
  const { cx, name } = made;
  cx.file.include('linux/printk.h');
  print(withoutEffects(made, name === 'pr_debug'), 1, (format, args) => {
    // Linux holds a line back until it ends. A text that is printed last may bring the end itself.
    const line = stringLiteral(/(\n|(?<!%)%s)$/.test(format) ? format : `${format}\n`);
    cx.emit({
      kind: 'simple',
      text: call(name === 'printk' ? 'pr_warn' : name, line, ...args).text,
    });
  });
  return UNDEFINED;
}

export function printToFile(made: Call): Value {
  const { cx } = made;
  const file = argument(made, 0, 'struct seq_file *').code;
  print(made, 2, (format, args) => {
    const code =
      args.length > 0
        ? call('seq_printf', file, stringLiteral(format), ...args)
        : call('seq_puts', file, stringLiteral(format.replaceAll('%%', '%')));
    cx.emit({ kind: 'simple', text: code.text });
  });
  return UNDEFINED;
}
