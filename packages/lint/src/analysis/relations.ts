// The logic takes questions about `n` and about `n * 64` to be independent, so some of its paths
// cannot happen. Before an error rests on two such answers, it needs values that really give them.
import { ALWAYS, type Guard, type Logic, NEVER } from './logic.ts';
import type { Question, Unknowns } from './unknowns.ts';
import { type Atom, type Unknown, isReference, isUnknown } from './values.ts';

const MAX_TRIALS = 3000;
/** More examples would only make for a shorter order of events. */
const ENOUGH_EXAMPLES = 8;
const FIRST_ADDRESS = 2 ** 44;

type Sample = ReadonlyMap<Unknown, number>;

const FORMULAS: Record<string, (...operands: number[]) => number> = {
  sum: (a, b) => a + b,
  bits: (a, keep, flip) => (a & keep) ^ flip,
  '-': (a, b?: number) => (b === undefined ? -a : a - b),
  '+': (a, b) => a + b,
  '*': (a, b) => a * b,
  '/': (a, b) => Math.trunc(a / b),
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a * 2 ** b,
  '>>': (a, b) => Math.floor(a / 2 ** b),
  '>>>': (a, b) => a >>> b,
  '==': (a, b) => Number(a === b),
  '<': (a, b) => Number(a < b),
};

/** The unknowns that it is computed from, or else itself. */
function rootsOf(atom: Atom): Unknown[] {
  if (!isUnknown(atom)) return [];
  const roots = atom.formula?.operands.flatMap(rootsOf) ?? [];
  return roots.length > 0 ? roots : [atom];
}

/** A pointer is a number that no patch would mention. */
const numberOf = (atom: Atom): number =>
  typeof atom === 'number' ? atom : isReference(atom) ? FIRST_ADDRESS + atom.id : NaN;

/** NaN where the operation is not one of numbers. */
function valueOf(atom: Atom, sample: Sample): number {
  if (!isUnknown(atom)) return numberOf(atom);
  if (sample.has(atom) || !atom.formula) return sample.get(atom) ?? NaN;
  const operands = atom.formula.operands.map((operand) => valueOf(operand, sample));
  return operands.some(Number.isNaN)
    ? NaN
    : (FORMULAS[atom.formula.operator]?.(...operands) ?? NaN);
}

const constantsIn = (atom: Atom): number[] =>
  isUnknown(atom)
    ? [
        ...atom.bounds.map(({ bound }) => bound),
        ...(atom.formula?.operands.flatMap(constantsIn) ?? []),
      ]
    : [numberOf(atom)].filter(Number.isFinite);

/** Splits questions into sets that have no root in common. */
function related(questions: Iterable<Question>): { roots: Set<Unknown>; questions: Question[] }[] {
  let sets: ReturnType<typeof related> = [];
  for (const question of questions) {
    const roots = rootsOf(question);
    const joined = sets.filter((set) => roots.some((root) => set.roots.has(root)));
    sets = sets.filter((set) => !joined.includes(set));
    sets.push({
      roots: new Set([...roots, ...joined.flatMap((set) => [...set.roots])]),
      questions: [question, ...joined.flatMap((set) => set.questions)],
    });
  }
  return sets.filter((set) => set.questions.length > 1);
}

function* samplesOf(roots: readonly Unknown[], questions: readonly Question[]): Iterable<Sample> {
  const constants = [...new Set(questions.flatMap(constantsIn))];
  const near = constants.flatMap((each) => [each, each + 1, each - 1]);
  const mixed = constants.flatMap((a) => constants.flatMap((b) => [a | b, a * b, a + b]));
  const values = [...new Set([0, 1, 2, -1, ...near, ...mixed, 2 ** 20, -(2 ** 20)])];
  const width = Math.max(2, Math.floor(MAX_TRIALS ** (1 / roots.length)));
  const choices = roots.map(({ min, max }) =>
    [...values, min, max]
      .filter((each) => each >= min && each <= max && Number.isFinite(each))
      .slice(0, width),
  );
  const total = choices.reduce((product, { length }) => product * length, 1);
  for (let trial = 0; trial < Math.min(total, MAX_TRIALS); trial++) {
    let rest = trial;
    yield new Map(
      roots.map((root, index) => {
        const { length } = choices[index]!;
        const value = choices[index]![rest % length]!;
        rest = Math.floor(rest / length);
        return [root, value];
      }),
    );
  }
}

/** The paths on which a question gets the answers that this value gives. */
function answersOf(logic: Logic, { bounds }: Question, value: number): Guard {
  const below = bounds.findLast(({ bound }) => bound < value)?.guard ?? NEVER;
  return logic.without(bounds.find(({ bound }) => bound >= value)?.guard ?? ALWAYS, below);
}

/** Those of `paths` that are known to be possible. */
export function realPaths(logic: Logic, unknowns: Unknowns, paths: Guard): Guard {
  const asked = [...logic.support(paths)].flatMap((choice) => unknowns.questions.get(choice) ?? []);
  let real = paths;
  for (const { roots, questions } of related(new Set(asked))) {
    const ones = new Map([...roots].map((root) => [root, 1]));
    const opaque = new Set(questions.filter((question) => Number.isNaN(valueOf(question, ones))));
    real = logic.forAll(real, (choice) => opaque.has(unknowns.questions.get(choice)!));
    const computable = questions.filter((question) => !opaque.has(question));
    if (computable.length < 2) continue;
    let possible = NEVER;
    let examples = 0;
    for (const sample of samplesOf([...roots], computable)) {
      const values = computable.map((question) => valueOf(question, sample));
      if (!values.every(Number.isFinite)) continue;
      const answers = computable.map((question, index) =>
        answersOf(logic, question, values[index]!),
      );
      const shown = logic.without(
        answers.reduce((all, each) => logic.and(all, each), real),
        possible,
      );
      possible = logic.or(possible, shown);
      if (shown !== NEVER && ++examples === ENOUGH_EXAMPLES) break;
    }
    real = possible;
  }
  return real;
}
