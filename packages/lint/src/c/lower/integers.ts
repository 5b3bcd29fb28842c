// C's integer types on a 64-bit kernel, and the type of an expression as far as source tells it.
import type { Expression, IntegerType } from '../../ir.ts';
import { numberValue } from '../source/tokens.ts';
import { child, type Syntax } from '../syntax/parser.ts';
import type { FileScope, Scope, Shape } from './scope.ts';
import { shapeOfDescriptor } from './shapes.ts';

const INT: IntegerType = { bits: 32, signed: true };
/** For what may be a pointer, or of any width. */
export const WIDEST: IntegerType = { bits: 64, signed: true };

const COMPARISON = /^([<>]=?|[=!]=|&&|\|\|)$/;

export const integerOf = (shape: Shape | undefined): IntegerType | undefined =>
  shape?.kind === 'scalar' ? shape.integer : undefined;

const promoted = (type: IntegerType): IntegerType => (type.bits < INT.bits ? INT : type);

/** The type that an operator brings both its operands to. */
export function commonType(
  operator: string,
  left: IntegerType | undefined,
  right: IntegerType | undefined,
): IntegerType | undefined {
  if (operator === '<<' || operator === '>>') return left && promoted(left);
  // Nothing outranks an unsigned long.
  if (!left || !right)
    return [left, right].find((type) => type?.bits === WIDEST.bits && !type.signed);
  const [a, b] = [promoted(left), promoted(right)];
  return a.bits === b.bits
    ? { bits: a.bits, signed: a.signed && b.signed }
    : a.bits > b.bits
      ? a
      : b;
}

export function converted(
  operand: Expression,
  to: IntegerType | undefined,
  from: IntegerType | undefined,
): Expression {
  const keepsValue =
    from &&
    to &&
    (from.bits < to.bits
      ? from.signed || from.bits < INT.bits
      : from.bits === to.bits && (from.signed === to.signed || to.bits >= INT.bits));
  const isSmall = operand.kind === 'constant' && (operand.value === 0 || operand.value === 1);
  return !to || keepsValue || isSmall ? operand : { kind: 'convert', to, from, operand };
}

/** A literal's value, with one of 32 or 64 bits as the signed number that has the same bits. */
export function literalOf(text: string): { value: number; type?: IntegerType } {
  const suffix = /[ul]*$/i.exec(text)![0].toLowerCase();
  const value = numberValue(text);
  if (!Number.isInteger(value)) return { value };
  const isDecimal = /^-?[1-9]/.test(text);
  const mayBeUnsigned = suffix.includes('u') || !isDecimal;
  const bits = suffix.includes('l') || value >= 2 ** (mayBeUnsigned ? 32 : 31) ? 64 : 32;
  const signed = !suffix.includes('u') && value < 2 ** (bits - 1);
  const exact =
    /^0x/i.test(text) || isDecimal
      ? BigInt(text.slice(0, text.length - suffix.length).replace('-', '')) *
        BigInt(Math.sign(value))
      : BigInt(value);
  return { value: Number(BigInt.asIntN(bits, exact)), type: { bits, signed } };
}

const scalar = (integer: IntegerType | undefined): Shape | undefined =>
  integer && { kind: 'scalar', integer };

export const pointeeOf = (shape: Shape | undefined): Shape | undefined =>
  shape?.kind === 'array'
    ? shape.element
    : shape?.kind === 'scalar'
      ? shape.pointee?.()
      : undefined;

/** The struct or union of which `a.b` or `a->b` is a member. */
export function ownerOf(access: Syntax, scope: Scope): Shape | undefined {
  const shape = shapeOf(child(access, 'argument')!, scope);
  return child(access, 'operator')?.text === '.' ? shape : pointeeOf(shape);
}

/** Syntax is shared between configurations, in which a type may differ. */
const knownIn = new WeakMap<FileScope, Map<Syntax, Shape | undefined>>();

/** Undefined where it depends on a header that is not there. */
export function shapeOf(node: Syntax, scope: Scope): Shape | undefined {
  if (!knownIn.has(scope.file)) knownIn.set(scope.file, new Map());
  const known = knownIn.get(scope.file)!;
  if (!known.has(node)) known.set(node, workOut(node, scope));
  return known.get(node);
}

function workOut(node: Syntax, scope: Scope): Shape | undefined {
  const part = (field: string): Shape | undefined => {
    const inner = child(node, field);
    return inner && shapeOf(inner, scope);
  };
  const operator = child(node, 'operator')?.text ?? '';
  switch (node.type) {
    case 'identifier':
      return (
        scope.lookUp(node.token)?.shape ??
        (/^E[A-Z\d]{2,}$/.test(node.text) ? scalar(INT) : undefined)
      );
    case 'number_literal':
      return scalar(literalOf(node.text).type);
    case 'char_literal':
    case 'true':
    case 'false':
      return scalar(INT);
    case 'parenthesized_expression':
      return shapeOf(node.children[0]!, scope);
    case 'cast_expression':
      return shapeOfDescriptor(child(node, 'type')!, scope.file);
    case 'field_expression': {
      const struct = ownerOf(node, scope);
      const name = child(node, 'field')!.text;
      return struct?.kind === 'struct'
        ? struct.fields.find((field) => field.name === name)?.shape
        : undefined;
    }
    case 'subscript_expression':
      return pointeeOf(part('argument'));
    case 'pointer_expression': {
      const operand = part('argument');
      return operator === '*' ? pointeeOf(operand) : { kind: 'scalar', pointee: () => operand };
    }
    case 'unary_expression': {
      const operand = operator === '!' ? INT : integerOf(part('argument'));
      return scalar(operand && promoted(operand));
    }
    case 'binary_expression':
      return scalar(
        COMPARISON.test(operator)
          ? INT
          : commonType(operator, integerOf(part('left')), integerOf(part('right'))),
      );
    case 'conditional_expression':
      return scalar(
        commonType(
          '?',
          integerOf(part('consequence') ?? part('condition')),
          integerOf(part('alternative')),
        ),
      );
    case 'assignment_expression':
      return part('left');
    case 'comma_expression':
      return part('right');
    case 'update_expression':
      return part('argument');
    case 'call_expression': {
      const [first] = child(node, 'arguments')?.children ?? [];
      if (first && child(node, 'function')!.text === 'READ_ONCE')
        return pointeeOf(shapeOf(first, scope));
      const callee = part('function');
      return callee?.kind === 'function' ? callee.returns : undefined;
    }
    default:
      return undefined;
  }
}
