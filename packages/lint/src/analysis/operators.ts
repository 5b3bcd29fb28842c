import type { BinaryOperator, Constant, IntegerType, UnaryOperator } from '../ir.ts';
import { calculateInteger } from './integers.ts';
import { ALWAYS, type Guard, NEVER } from './logic.ts';
import type { SymbolicMachine } from './machine.ts';
import type { Memory } from './memory.ts';
import {
  type Atom,
  type Option,
  type Place,
  type Unknown,
  type Value,
  isPlace,
  isReference,
  isUnknown,
  just,
  keyOf,
} from './values.ts';

/** Past this many outcomes, arithmetic stops telling them apart. */
const MAX_OUTCOMES = 80;
const MAX_NAMED_FLAGS = 20;
const MAX_STRING_LENGTH = 65_536;

const ARITHMETIC: Partial<Record<BinaryOperator, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

const INVERSES: Record<string, string> = { '+': '-', '-': '+', '*': '/', '<<': '>>', '^': '^' };

const isNamedConstant = (atom: Atom): boolean => isUnknown(atom) && Boolean(atom.isNamedConstant);
const isNullish = (atom: Atom): boolean => atom === null || atom === undefined;
const isAllocationFlag = (atom: Atom): boolean =>
  typeof atom === 'string' && atom.startsWith('GFP_');
const loosely = (atom: Atom): Atom =>
  isNullish(atom) || typeof atom === 'boolean' ? Number(atom ?? 0) : atom;

/** What the operators mean, for constants, pointers and unknown values. */
export class Operators {
  private readonly machine: SymbolicMachine;
  private readonly memory: Memory;
  private readonly flags: Atom[] = [];

  constructor(machine: SymbolicMachine, memory: Memory) {
    this.machine = machine;
    this.memory = memory;
  }

  truth(value: Value): Guard {
    const { logic, unknowns } = this.machine;
    return this.machine.where(value, (atom) =>
      isUnknown(atom) ? logic.not(unknowns.equals(atom, 0)) : Boolean(atom),
    );
  }

  nullish(value: Value): Guard {
    return this.machine.where(value, (atom) =>
      isUnknown(atom) ? this.machine.unknowns.isNull(atom) : isNullish(atom),
    );
  }

  unary(operator: UnaryOperator, value: Value): Value {
    const machine = this.machine;
    if (operator === '!') return machine.boolean(machine.logic.not(this.truth(value)));
    return machine.merge(
      value.map(({ guard, atom }) => ({ guard, atom: this.applyUnary(operator, atom) })),
    );
  }

  binary(operator: BinaryOperator, left: Value, right: Value, type?: IntegerType): Value {
    const machine = this.machine;
    if (type?.signed === false && /^[<>]=?$/.test(operator))
      return machine.boolean(this.compareUnsigned(operator, left, right));
    if (!ARITHMETIC[operator]) return machine.boolean(this.compare(operator, left, right));
    const results: Option[] = [];
    for (const a of left)
      for (const b of right) {
        const guard = machine.logic.and(a.guard, b.guard);
        if (guard !== NEVER)
          results.push({ guard, atom: this.calculate(operator, a.atom, b.atom, type) });
        if (results.length > MAX_OUTCOMES)
          return machine.guess('a number with too many possible values');
      }
    return results.length === 1 && left.length === 1 && right.length === 1
      ? results
      : machine.merge(results);
  }

  compare(operator: BinaryOperator, left: Value, right: Value): Guard {
    const machine = this.machine;
    return machine.where(left, (a) =>
      machine.where(right, (b) => this.compareAtoms(operator, a, b)),
    );
  }

  /** What is negative here is above every other number. */
  private compareUnsigned(operator: BinaryOperator, left: Value, right: Value): Guard {
    const { logic } = this.machine;
    const [leftIsHuge, rightIsHuge] = [left, right].map((side) =>
      this.compare('<', side, just(0)),
    ) as [Guard, Guard];
    const signed = this.compare(operator, left, right);
    const leftIsAbove = Number(operator.startsWith('>'));
    return logic.select(
      leftIsHuge,
      logic.select(rightIsHuge, signed, leftIsAbove),
      logic.select(rightIsHuge, 1 - leftIsAbove, signed),
    );
  }

  private applyUnary(operator: UnaryOperator, atom: Atom): Atom {
    const { unknowns } = this.machine;
    if (operator === 'typeof') {
      if (isUnknown(atom)) return unknowns.derived('typeof', [atom]);
      return isReference(atom) && !isPlace(atom) ? 'function' : typeof atom;
    }
    if (!isReference(atom)) {
      if (operator === '~')
        return Math.abs(Number(atom)) < 2 ** 32 ? ~Number(atom) : -1 - Number(atom);
      return operator === '-' ? 0 - Number(atom) : Number(atom);
    }
    if (operator === '+') return atom;
    if (!isUnknown(atom)) return unknowns.derived(operator, [atom], 'guess');
    return operator === '-' ? unknowns.negated(atom) : unknowns.masked(atom, -1, -1);
  }

  private calculate(operator: BinaryOperator, a: Atom, b: Atom, type?: IntegerType): Atom {
    const { unknowns } = this.machine;
    if (operator === '|' && (isAllocationFlag(a) || isAllocationFlag(b)))
      return isAllocationFlag(a) ? a : b;
    if (type && '&|^'.includes(operator)) [a, b] = [this.asFlag(a), this.asFlag(b)];
    if (!isReference(a) && !isReference(b)) {
      if (operator === '+' && (typeof a === 'string' || typeof b === 'string'))
        return `${a}${b}`.slice(0, MAX_STRING_LENGTH);
      const [x, y] = [Number(a), Number(b)];
      if (!type) return ARITHMETIC[operator]!(x, y);
      return calculateInteger(operator, x, y, type) ?? unknowns.derived(operator, [a, b]);
    }
    if (type && operator === '-' && isPlace(a) && isPlace(b)) {
      const [to, from] = [this.memory.pointee(a)!, this.memory.pointee(b)!];
      if (to.parent === from.parent && typeof to.key === 'number' && typeof from.key === 'number')
        return to.key - from.key;
    }
    if (typeof a === 'number' && '+*&|^'.includes(operator)) [a, b] = [b, a];
    const folded = typeof b === 'number' ? this.withConstant(operator, a, b) : undefined;
    if (folded !== undefined) return folded;
    const before = isUnknown(a) && a.isComputed ? a.formula : undefined;
    if (before && before.operands[1] === b && INVERSES[before.operator] === operator)
      return before.operands[0];
    const result = unknowns.derived(operator, [a, b], isPlace(a) || isPlace(b) ? 'guess' : 'data');
    return Object.assign(result, { isComputed: true });
  }

  /** A constant from an unseen header, used as a mask, is taken to be a bit of its own. */
  private asFlag(atom: Atom): Atom {
    const flag = isUnknown(atom) && atom.bits?.keep === -1 ? atom.bits.of : atom;
    const shift = isUnknown(flag) && flag.formula?.operator === '<<' ? flag.formula.operands : [];
    const isShifted = shift[0] === 1 && isNamedConstant(shift[1]);
    if (!isShifted && !isNamedConstant(flag)) return atom;
    if (!this.flags.includes(flag) && this.flags.length < MAX_NAMED_FLAGS) this.flags.push(flag);
    if (!this.flags.includes(flag)) return atom;
    return (
      (2 ** (30 - this.flags.indexOf(flag))) ^ (flag === atom ? 0 : (atom as Unknown).bits!.flip)
    );
  }

  private withConstant(operator: BinaryOperator, a: Atom, b: number): Atom {
    const { unknowns } = this.machine;
    if (operator === '+' || operator === '-') {
      const amount = operator === '+' ? b : -b;
      if (isUnknown(a)) return unknowns.plus(a, amount);
      return isPlace(a) ? this.element(a, amount) : undefined;
    }
    if (!isUnknown(a) || Math.abs(b) >= 2 ** 32) return undefined;
    if (operator === '&') return unknowns.masked(a, b, 0);
    if (operator === '|') return unknowns.masked(a, ~b, b);
    return operator === '^' ? unknowns.masked(a, -1, b) : undefined;
  }

  /** C's `pointer + index`. */
  element(pointer: Place, index: number): Place {
    if (pointer.isArray) return this.memory.field(pointer, index);
    if (pointer.parent && typeof pointer.key === 'number')
      return this.memory.field(pointer.parent, pointer.key + index);
    return index === 0 ? pointer : this.memory.field(pointer, index);
  }

  private compareAtoms(operator: BinaryOperator, a: Atom, b: Atom): Guard {
    const { logic } = this.machine;
    switch (operator) {
      case '==':
        return this.equal(loosely(a), loosely(b));
      case '===':
        return this.equal(a, b);
      case '!=':
      case '!==':
        return logic.not(this.compareAtoms(operator === '!=' ? '==' : '===', a, b));
      case '<':
        return this.less(a, b);
      case '>':
        return this.less(b, a);
      case '<=':
      case '>=':
        if (a === undefined || b === undefined) return NEVER;
        return logic.not(operator === '<=' ? this.less(b, a) : this.less(a, b));
      default:
        if (isUnknown(b)) return this.machine.unknowns.fact('in', b, a);
        return (isPlace(b) && b.fields?.get(keyOf(a))?.present) || NEVER;
    }
  }

  private equal(a: Atom, b: Atom): Guard {
    if (a === b) return ALWAYS;
    if (isUnknown(a)) return this.equalsUnknown(a, b);
    if (isUnknown(b)) return this.equalsUnknown(b, a);
    const arePointers = isPlace(a) && isPlace(b) && Boolean(a.aggregate || b.aggregate);
    return Number(arePointers && this.memory.pointee(a) === this.memory.pointee(b));
  }

  private equalsUnknown(a: Unknown, b: Atom): Guard {
    const { logic, unknowns } = this.machine;
    if (b === undefined && a.origin === 'kernel') return NEVER;
    if (b === null || b === undefined) return unknowns.isNull(a);
    if (typeof b === 'boolean') return logic.select(unknowns.equals(a, 0), Number(!b), Number(b));
    if (!isReference(b)) return unknowns.equals(a, b);
    if (!isUnknown(b)) {
      // Nothing of the patch was in a kernel global or an older patch's state before the patch.
      const isOwn = b.kind === 'closure' || (isPlace(b) && !b.origin);
      return isOwn && (a.origin === 'kernel' || a.origin === 'inherited')
        ? NEVER
        : unknowns.fact('==', a, b);
    }
    if ((a.sum?.of ?? a) === (b.sum?.of ?? b) || areElementsOfOneList(a, b)) return NEVER;
    if (isNamedConstant(a) && isNamedConstant(b)) return NEVER;
    const bits = a.bits?.of === b ? a.bits : b.bits?.of === a ? b.bits : undefined;
    if (bits) return this.equal(unknowns.masked(bits.of, ~bits.keep, 0), bits.flip);
    return a.id < b.id ? unknowns.fact('==', a, b) : unknowns.fact('==', b, a);
  }

  private less(a: Atom, b: Atom): Guard {
    const { logic, unknowns } = this.machine;
    if (isUnknown(a) && isUnknown(b) && (a.sum?.of ?? a) === (b.sum?.of ?? b))
      return Number((a.sum?.offset ?? 0) < (b.sum?.offset ?? 0));
    if (isUnknown(a))
      return isReference(b)
        ? unknowns.fact('<', a, b)
        : unknowns.atMost(a, Math.ceil(Number(b)) - 1);
    if (isUnknown(b))
      return isReference(a) ? unknowns.fact('<', a, b) : logic.not(unknowns.atMost(b, Number(a)));
    if (typeof a === 'string' && typeof b === 'string') return Number(a < b);
    return Number(this.magnitude(a) < this.magnitude(b));
  }

  /** Pointers are above every number, and ordered within an array. */
  private magnitude(atom: Exclude<Atom, Unknown>): number {
    if (!isReference(atom)) return Number(atom satisfies Constant);
    const index = this.memory.pointee(atom)?.key;
    return 2 ** 48 + (typeof index === 'number' ? index : 0);
  }
}

export function areElementsOfOneList({ source: a }: Unknown, { source: b }: Unknown): boolean {
  return typeof a?.key === 'number' && a.origin === 'call' && a.parent === b?.parent;
}
