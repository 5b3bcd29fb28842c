// Integers of a given width. One of 32 or 64 bits is kept as the signed number with the same bits,
// so that an errno stays itself in an unsigned variable. Signs matter when it is compared or widened.
import type { BinaryOperator, IntegerType } from '../ir.ts';
import type { SymbolicMachine } from './machine.ts';
import { type Atom, type Value, isReference, isUnknown, just } from './values.ts';

const WORD = 32;

const wrap = (value: bigint, { bits, signed }: IntegerType): number =>
  Number(signed || bits >= WORD ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value));

const OPERATIONS: Partial<Record<BinaryOperator, (a: bigint, b: bigint) => bigint>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << (b & 63n),
  '>>': (a, b) => a >> (b & 63n),
};

/** Undefined where C does not define the result. */
export function calculateInteger(
  operator: BinaryOperator,
  a: number,
  b: number,
  type: IntegerType,
): number | undefined {
  const dividesByZero = b === 0 && (operator === '/' || operator === '%');
  if (dividesByZero || !Number.isInteger(a) || !Number.isInteger(b)) return undefined;
  const read = (value: number): bigint =>
    type.signed ? BigInt(value) : BigInt.asUintN(type.bits, BigInt(value));
  return wrap(OPERATIONS[operator]!(read(a), read(b)), type);
}

/** An unknown number with no bounds is taken to fit, as it mostly comes from a variable of that type. */
export function convertInteger(
  machine: SymbolicMachine,
  atom: Atom,
  to: IntegerType,
  from: IntegerType | undefined,
): Value {
  const { unknowns, logic } = machine;
  if (to.bits === 1) {
    if (typeof atom === 'number') return just(Number(atom !== 0));
    if (!isUnknown(atom)) return just(isReference(atom) ? 1 : atom);
    const mayBeBoolean = !from && !atom.bits && atom.max >= 0;
    if (mayBeBoolean) return just(atom);
    return machine.select(logic.not(unknowns.equals(atom, 0)), just(1), just(0));
  }
  const extendsWithZeros = from?.bits === WORD && !from.signed && to.bits > WORD;
  if (typeof atom === 'number' && Number.isInteger(atom))
    return just(extendsWithZeros ? atom >>> 0 : wrap(BigInt(atom), to));
  if (!isUnknown(atom)) return just(atom);
  if (atom.sum?.offset === 2 ** WORD && to.bits === WORD) return just(atom.sum.of);
  if (atom.max >= 0) return just(atom);
  if (extendsWithZeros) return just(unknowns.plus(atom, 2 ** WORD));
  if (to.signed || to.bits >= WORD) return just(atom);
  return just(
    Object.assign(unknowns.derived('narrowed', [atom, to.bits]), { min: 1, max: 2 ** to.bits - 1 }),
  );
}
