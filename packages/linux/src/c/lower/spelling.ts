// The C for an inferred type, and the structs that it needs.

import { type Code, call } from '../output/code.ts';
import { Names, isReservedInFunctions, snakeCase } from '../output/names.ts';
import { commentLines } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { commentsOf } from '../source/comments.ts';
import { ts } from '../source/syntax.ts';
import { type Arithmetic, declaration, pointerTo } from '../types/c-types.ts';
import { type Shape, type Slot, type Type, isBoxed } from '../types/inference.ts';
import { INT, UNSIGNED, within } from '../types/range.ts';
import type { Context } from './context.ts';

export function arithmeticFor({ range, isWord }: Type): Arithmetic {
  if (isWord) return range.min < 0 ? 's64' : 'u64';
  if (within(range, INT)) return 'int';
  return within(range, UNSIGNED) ? 'u32' : 's64';
}

/** Whether C knows it as more than `void`. */
export const hasLayout = ({ root }: Shape): boolean =>
  Boolean(root.kernelType ?? root.items) || root.fields.size > 0;

export function spell(cx: Context, type: Type): string {
  if (isBoxed(type)) return 'void *';
  if (type.kind === 'integer') return arithmeticFor(type);
  if (!type.shape || !hasLayout(type.shape))
    return (
      { boolean: 'bool', string: 'const char *', gfp: 'gfp_t' }[type.kind as string] ?? 'void *'
    );
  const { items } = type.shape.root;
  const target = items ? spellSlot(cx, items.slot) : spellShape(cx, type.shape);
  return pointerTo(target.endsWith(']') ? `typeof(${target})` : target);
}

export function spellSlot(cx: Context, { root: { type, holds } }: Slot): string {
  return holds === 'value' && type.shape ? spellShape(cx, type.shape) : spell(cx, type);
}

/** The struct or the array itself. */
export function spellShape(cx: Context, { root: shape }: Shape): string {
  if (shape.kernelType) return shape.kernelType;
  if (shape.items)
    return spellSlot(cx, shape.items.slot).replace(/(\[\d+\])*$/, `[${shape.items.length}]$&`);
  const claim = (): string => cx.file.tags.claim(snakeCase(shape.typeName ?? shape.hint ?? 'data'));
  return `struct ${cx.pass.named(shape, claim, (tag) => defineStruct(cx, shape, tag))}`;
}

/** Another version's code may meet the fields in another order, so that must not matter. */
export function fieldsInOrder({ root: { fields, order = [], traits } }: Shape): string[] {
  const others = [...fields.keys()].filter((name) => !order.includes(name));
  return [
    ...order.filter((name) => fields.has(name)),
    ...(traits.has('shared') ? others.sort() : others),
  ];
}

export function fieldName(shape: Shape, key: string): string {
  const names = new Names(isReservedInFunctions);
  const all = fieldsInOrder(shape);
  return all.map((each) => names.claim(snakeCase(each)))[all.indexOf(key)]!;
}

function defineStruct(cx: Context, shape: Shape, tag: string): void {
  const { declaration: declared } = shape;
  const members = (declared as ts.InterfaceDeclaration | undefined)?.members ?? [];
  const fields = fieldsInOrder(shape).flatMap((key) => {
    const slot = shape.fields.get(key)!.root;
    const member = [...members].find(({ name }) => name?.getText() === key);
    if (slot.isShared && slot.type.shape && !slot.holds && declared)
      refuse(
        member ?? declared,
        `this version never sets \`${key}\`, so it cannot tell how other versions lay it out`,
        'Set the field somewhere, or let its type be null too, which makes it a pointer.',
      );
    return [
      ...commentLines(member ? commentsOf(member) : []),
      `${declaration(spellSlot(cx, slot), fieldName(shape, key))};`,
    ];
  });
  const isNamed = declared && ts.isInterfaceDeclaration(declared);
  const body = fields.length > 0 ? fields : ['/* Only its address matters. */', 'char unused;'];
  cx.file.define({
    section: 'types',
    name: `struct ${tag}`,
    comments: isNamed ? commentsOf(declared) : [],
    lines: [`struct ${tag} {`, ...body.map((line) => `\t${line}`), '};'].map((text) => ({ text })),
  });
}

function boxMacro(cx: Context, wanted: string, comment: string, definition: string): string {
  const define = (name: string): void =>
    cx.file.define({
      section: 'constants',
      name,
      comments: [comment],
      lines: [{ text: `#define ${name}${definition}` }],
    });
  return cx.pass.named(wanted, () => cx.file.names.claim(wanted), define);
}

export const box = (cx: Context, number: Code): Code =>
  call(
    boxMacro(
      cx,
      'BOX_NUMBER',
      'A number in a pointer, with an offset so that 0 is not NULL.',
      '(n) ((void *)((long)(n) + (1L << 62)))',
    ),
    number,
  );

export const unbox = (cx: Context, boxed: Code): Code =>
  call(
    boxMacro(
      cx,
      'UNBOX_NUMBER',
      'The number in a pointer, or 0 for NULL.',
      '(p) ((p) ? (long)(p) - (1L << 62) : 0)',
    ),
    boxed,
  );
