// Shadow variables. TypeScript gives the first fields, and C a size and a constructor that copies them.

import { argumentOf } from '../lower/builtins.ts';
import type { Context, Role } from '../lower/context.ts';
import { ALL_MEMORY } from '../lower/facts.ts';
import { noteMissingFields, onStack, shapeOfLiteral } from '../lower/literals.ts';
import { settle } from '../lower/order.ts';
import { describeAt } from '../lower/shapes.ts';
import { hasLayout, spellShape } from '../lower/spelling.ts';
import {
  CALLS_KERNEL,
  CALLS_PATCH,
  type Computed,
  MEMORY,
  STABLE,
  UNDEFINED,
  type Value,
  computed,
} from '../lower/values.ts';
import { type Code, atom, call } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { refuse } from '../refusal.ts';
import { bare, quote, ts } from '../source/syntax.ts';
import { type Shape, isBoxed, pointer } from '../types/inference.ts';
import { type Call, argument, isLeftOut, resultOf } from './arguments.ts';
import { signatureFrom } from './catalogue.ts';
import { shapeForId } from './states.ts';

const CONSTRUCTOR = 'int (void *obj, void *shadow_data, void *ctor_data)';
const DESTRUCTOR = 'void (void *obj, void *shadow_data)';
const NONE = atom('NULL');

interface Shadow {
  id: Computed;
  data: Shape;
}

function shadowOf(made: Call, index: number): Shadow {
  const { cx, node } = made;
  const id = argument(made, index, 'unsigned long');
  const data = shapeForId(cx, 'shadow', id, node);
  const written = argumentOf(node, index);
  data.hint ??=
    ts.isExpression(written) && ts.isIdentifier(bare(written)) ? bare(written).getText() : 'shadow';
  cx.inference.shareShape(data);
  return { id, data };
}

/** The object, whose type a constructor or a destructor then knows, if all have the same. */
function ownerOf(made: Call, { data }: Shadow): Code {
  const { cx } = made;
  const { code, type } = argument(made, 0, 'void *');
  if (type.shape) cx.inference.learn(ownersOf(cx, data), type.shape);
  return code;
}

const ownersOf = (cx: Context, data: Shape): Set<Shape> =>
  cx.global(data.root).keep('owners', () => new Set());

function argumentsOfHook(cx: Context, data: Shape, [obj, shadow]: Computed[]): Value[] {
  const [owner, other] = new Set([...ownersOf(cx, data)].map(({ root }) => root));
  const as = ({ code }: Computed, shape: Shape): Computed =>
    computed(code, pointer(shape), STABLE, { isUntyped: true });
  return [owner && !other ? as(obj!, owner) : obj!, as(shadow!, data)];
}

const hookName = ({ root }: Shape, suffix: string): string =>
  `${snakeCase(root.typeName ?? root.hint!)}_${suffix}`;

function copyOf(cx: Context, data: Shape, to: Code, from: Code): string {
  cx.file.include('linux/string.h');
  return call('memcpy', to, from, call('sizeof', atom(spellShape(cx, data)))).text;
}

function constructorFor(
  { cx, node }: Call,
  data: Shape,
  own: Value | undefined,
  copies: boolean,
): Code {
  if (own) {
    const enter: Role['enter'] = (inner, parameters) => {
      if (copies)
        inner.emit({
          kind: 'simple',
          text: copyOf(inner, data, parameters[1]!.code, parameters[2]!.code),
        });
      return argumentsOfHook(inner, data, parameters);
    };
    const role = {
      key: cx.global(data.root, copies),
      name: hookName(data, 'ctor'),
      signature: signatureFrom(CONSTRUCTOR, node),
      enter,
    };
    return atom(cx.translator.entry(cx, own, role, node));
  }
  if (!copies) return NONE;
  const define = (name: string): void => {
    const lines = [
      `static ${CONSTRUCTOR.replace(' (', ` ${name}(`)}`,
      '{',
      `\t${copyOf(cx, data, atom('shadow_data'), atom('ctor_data'))};`,
      '\treturn 0;',
      '}',
    ];
    cx.file.define({
      section: 'code',
      name,
      lines: lines.map((text) => ({ text, at: cx.frame.at })),
    });
  };
  return atom(
    cx.pass.named(
      cx.global(data.root, 'copy'),
      () => cx.file.names.claim(hookName(data, 'ctor')),
      define,
    ),
  );
}

/** The first fields, or undefined if they are all zeroes, which the kernel gives unasked. */
function firstFields(made: Call, data: Shape): Computed | undefined {
  const { cx, args, node } = made;
  const [, , fields = UNDEFINED] = args;
  const source = argumentOf(node, 2);
  if (fields.kind !== 'literal') {
    const template = cx.realise(fields, source);
    if (!template.type.shape)
      refuse(
        source,
        `${quote(source)} is not an object`,
        'Give the first fields, such as `{ count: 0 }`.',
      );
    cx.inference.unify(data, template.type.shape, node);
    if ([...data.root.fields.values()].some(({ root }) => root.holds === 'value'))
      refuse(
        source,
        `${quote(source)} holds objects that its copies would share`,
        'Write the fields in place.',
      );
    return template;
  }
  cx.inference.unify(data, shapeOfLiteral(cx, fields), node);
  noteMissingFields(cx, data, (key) => fields.entries.has(key), node);
  const { block, result } = cx.apart(() => onStack(cx, fields, 'first'));
  const isZero = [...fields.entries].every(([key, value]) => {
    const { constant, type } =
      value.kind === 'computed' ? value : { constant: undefined, type: undefined };
    const slot = data.root.fields.get(key as string)?.root;
    return (
      constant &&
      !constant.value &&
      type.kind !== 'string' &&
      (type.kind === 'nothing' || !isBoxed(slot?.type ?? type))
    );
  });
  if (!isZero) cx.emit(...block);
  return isZero ? undefined : result;
}

function found({ cx, node }: Call, code: Code, data: Shape, volatility: number): Computed {
  describeAt(cx, data, node);
  cx.wrote(ALL_MEMORY);
  return computed(code, { ...pointer(data.root), mayBeNull: true }, volatility, {
    isUntyped: true,
  });
}

export function allocateShadow(given: Call): Value {
  const { cx, name, node } = given;
  const made = { ...given, args: given.args.map((each) => settle(cx, each, MEMORY)) };
  const shadow = shadowOf(made, 1);
  const { id, data } = shadow;
  describeAt(cx, data, node);
  const fourth = made.args[3];
  const hasFlags = fourth?.kind === 'computed';
  const flags = argument(made, hasFlags ? 3 : made.args.length, 'gfp_t');
  const own = made.args[hasFlags ? 4 : 3];
  const first = firstFields(made, data);
  const size = hasLayout(data) ? call('sizeof', atom(spellShape(cx, data))) : atom('0');
  const constructor = constructorFor(
    made,
    data,
    isLeftOut(own) ? undefined : own,
    first !== undefined,
  );
  const code = call(
    name,
    ownerOf(made, shadow),
    id.code,
    size,
    flags.code,
    constructor,
    first?.code ?? NONE,
  );
  return found(made, code, data, isLeftOut(own) ? CALLS_KERNEL : CALLS_PATCH);
}

export function getShadow(made: Call): Value {
  const shadow = shadowOf(made, 1);
  return found(
    made,
    call(made.name, ownerOf(made, shadow), shadow.id.code),
    shadow.data,
    CALLS_KERNEL,
  );
}

export function freeShadow(made: Call): Value {
  const { cx, name, args, node } = made;
  const index = name === 'klp_shadow_free' ? 1 : 0;
  const shadow = shadowOf(made, index);
  const { id, data } = shadow;
  const own = args[index + 1];
  const role: Role = {
    key: cx.global(data.root, 'destructor'),
    name: hookName(data, 'dtor'),
    signature: signatureFrom(DESTRUCTOR, node),
    enter: (inner, parameters) => argumentsOfHook(inner, data, parameters),
  };
  const destructor = isLeftOut(own) ? NONE : atom(cx.translator.entry(cx, own!, role, node));
  return resultOf(
    made,
    call(name, ...(index ? [ownerOf(made, shadow)] : []), id.code, destructor),
    'void',
    CALLS_PATCH,
  );
}
