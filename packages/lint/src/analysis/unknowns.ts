import type { Layout } from '../ir.ts';
import { ALWAYS, type Guard, type Logic, NEVER } from './logic.ts';
import {
  type Atom,
  type Origin,
  type Unknown,
  isGuess,
  isUnknown,
  keyOf,
  nameOf,
} from './values.ts';

const MAX_ERRNO = 4095;
const MAX_NAME_LENGTH = 80;
/** Strings compare as numbers that no patch would mention. */
const FIRST_STRING_CODE = 2 ** 40;

/** What choices are made about: an unknown value, or the truth of a relation as 0 or 1. */
export type Question = Unknown;

/** Makes unknown values, and keeps the answers to questions about them consistent. */
export class Unknowns {
  private readonly logic: Logic;
  private readonly nextId: () => number;
  private readonly interned = new Map<string, Unknown>();

  private readonly strings = new Map<string, number>([['', 0]]);
  /** What each choice is about. */
  readonly questions = new Map<number, Question>();

  constructor(logic: Logic, nextId: () => number) {
    this.logic = logic;
    this.nextId = nextId;
  }

  fresh(name: string, origin: Origin, min: number = -Infinity, max: number = Infinity): Unknown {
    const id = this.nextId();
    return {
      kind: 'unknown',
      id,
      name: name.slice(0, MAX_NAME_LENGTH),
      origin,
      min,
      max,
      bounds: [],
    };
  }

  errno(): Unknown {
    return this.fresh('an errno', 'data', -MAX_ERRNO, -1);
  }

  /** The result of an operation: the same for the same operands. */
  derived(operation: string, operands: readonly Atom[], origin: Origin = 'data'): Unknown {
    const key = `${operation}(${operands.map(keyOf).join()})`;
    let result = this.interned.get(key);
    if (!result) {
      const name =
        operands.length > 0 || origin === 'call'
          ? `${operation}(${operands.map(nameOf).join(', ')})`
          : operation;
      result = this.fresh(name, operands.some(isGuess) ? 'guess' : origin);
      if (origin !== 'call' && operands.length > 0)
        result.formula = { operator: operation, operands };
      this.interned.set(key, result);
    }
    return result;
  }

  plus(value: Unknown, amount: number): Unknown {
    const of = value.sum?.of ?? value;
    const offset = (value.sum?.offset ?? 0) + amount;
    if (offset === 0) return of;
    return Object.assign(this.derived('sum', [of, offset]), { sum: { of, offset } });
  }

  /** Two versions of a patch may give one name to different types. */
  sizeOf(name: string, layout: Layout): Unknown {
    return Object.assign(this.derived(`${name} ${layout.key}`, []), { name, sizeOf: layout });
  }

  namedConstant(name: string): Unknown {
    return Object.assign(this.derived(name, []), { isNamedConstant: true });
  }

  /** The length of a string, which is 0 just when the string is empty. */
  lengthOf(text: Unknown): Unknown {
    const length = Object.assign(this.derived('length', [text]), { min: 0 });
    if (length.bounds.length === 0) length.bounds.push({ bound: 0, guard: this.equals(text, '') });
    return length;
  }

  negated(value: Unknown): Unknown {
    return Object.assign(this.derived('-', [value]), { min: -value.max, max: -value.min });
  }

  /** `(value & keep) ^ flip`, folded so that setting and clearing flags can be undone. */
  masked(value: Unknown, keep: number, flip: number): Unknown | number {
    const before = value.bits ?? { of: value, keep: -1, flip: 0 };
    const bits = { of: before.of, keep: before.keep & keep, flip: (before.flip & keep) ^ flip };
    if (bits.keep === 0) return bits.flip;
    if (bits.keep === -1 && bits.flip === 0) return bits.of;
    return Object.assign(this.derived('bits', [bits.of, bits.keep, bits.flip]), { bits });
  }

  atMost(value: Unknown, limit: number): Guard {
    if (value.sum) return this.atMost(value.sum.of, limit - value.sum.offset);
    const [operand, factor] = value.formula?.operator === '*' ? value.formula.operands : [];
    if (isUnknown(operand) && typeof factor === 'number' && factor > 0)
      return this.atMost(operand, limit / factor);
    const bound = Math.floor(limit);
    if (bound >= value.max) return ALWAYS;
    if (!(bound >= value.min)) return NEVER;
    const { bounds } = value;
    const index = bounds.findLastIndex((known) => known.bound <= bound) + 1;
    const [below, above] = [bounds[index - 1], bounds[index]];
    if (below?.bound === bound) return below.guard;
    // Built between its neighbours, so that `x < 3` implies `x < 5` with no side condition.
    const between = this.logic.and(this.choose(value), above?.guard ?? ALWAYS);
    const guard = this.logic.or(below?.guard ?? NEVER, between);
    bounds.splice(index, 0, { bound, guard });
    return guard;
  }

  equals(value: Unknown, constant: number | string): Guard {
    if (constant === 0) value.isComparedWithZero = true;
    if (typeof constant === 'number' && !Number.isInteger(constant))
      return this.fact('==', value, constant);
    const code = typeof constant === 'number' ? constant : this.codeOf(constant);
    return this.logic.without(this.atMost(value, code), this.atMost(value, code - 1));
  }

  isNull(value: Unknown): Guard {
    if (value.origin === 'data') return NEVER;
    return this.logic.and(
      this.equals(value, 0),
      this.fact(
        'null',
        this.derived('kind', [keyOf(value)], value.origin === 'guess' ? 'guess' : 'data'),
        null,
      ),
    );
  }

  /** A relation that nothing decides: either way, but the same each time it is asked. */
  fact(relation: string, value: Atom, other: Atom): Guard {
    const truth = Object.assign(this.derived(relation, [value, other]), { min: 0, max: 1 });
    // A relation is true where its choice is, so the shortest path leaves it false.
    if (truth.bounds.length === 0)
      truth.bounds.push({ bound: 0, guard: this.logic.not(this.choose(truth)) });
    return this.logic.not(truth.bounds[0]!.guard);
  }

  private choose(about: Unknown): Guard {
    const guard = this.logic.choose(isGuess(about) ? 'guess' : 'input');
    this.questions.set(this.logic.top(guard), about);
    return guard;
  }

  private codeOf(text: string): number {
    if (!this.strings.has(text)) this.strings.set(text, FIRST_STRING_CODE + this.strings.size * 2);
    return this.strings.get(text)!;
  }
}
