// Whether a global that the patch has changed ends as it began.
import type { Interpreter } from '../analysis/interpreter.ts';
import { type OnPath, type Step, deedOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  type Place,
  type Unknown,
  type Value,
  isReference,
  isUnknown,
  nameOf,
  only,
  rootOf,
} from '../analysis/values.ts';
import {
  type Fault,
  type RestoreCause,
  type Thing,
  type Version,
  isUndoing,
} from '../findings/finding.ts';

export interface GlobalWrite extends Step {
  value: Value;
  /** The patch's variable that the value comes from. */
  slot?: Place;
}

export interface History {
  writes: GlobalWrite[];
  /** Where its value is put in a variable of the patch. */
  saves: (Step & { slot: Place })[];
}

interface Subject extends History {
  place: Place;
  /** The paths that count. */
  paths: Guard;
  doubt: Guard;
  isChanged: (global: Place) => boolean;
  isEverSet: (slot: Place) => boolean;
  replacerOf: (step: Step, onPath: OnPath) => Version | undefined;
}

/** What the last write has left, each as the paths on which it has. */
interface Outcome {
  changed: Guard;
  restored: Guard;
  /** It was given the original itself, as against a constant that may equal that. */
  putBack: Guard;
  /** Its flags were put back to constants. */
  flippedBack: Guard;
  /** It is the result of arithmetic that may well have brought the original back. */
  computed: Guard;
  /** It was meant to be restored, but from a variable that does not hold the original. */
  misrestored: Guard;
  /** The writes that restore it on some path. */
  restores: GlobalWrite[];
}

/** The elements of a list are one global to the author. */
export const globalOf = (place: Place): Thing => ({
  kind: 'global',
  nature: 'global',
  name: nameOf(place).replace(/\[\d+\]/g, '[]'),
  partOf: place.parent && nameOf(place.parent),
});

const undoes = ({ run }: Step): boolean => isUndoing(run.actor);

function otherSource({ place, isChanged }: Subject, atom: Atom): Place | undefined {
  const source = isUnknown(atom) ? atom.source : undefined;
  return source && source !== place && source.origin === 'kernel' && isChanged(source)
    ? source
    : undefined;
}

/** Whether a write is from a variable that was never set, or that was saved after the change. */
function isFromWrongSlot({ writes, saves, isEverSet }: Subject, write: GlobalWrite): boolean {
  const { slot } = write;
  if (!slot || !undoes(write) || writes.every(undoes)) return false;
  if (!isEverSet(slot))
    return Boolean(rootOf(slot).isSlot) && write.value.every(({ atom }) => !atom);
  const own = saves.filter((save) => save.slot === slot);
  const isLate = (save: Step): boolean =>
    !writes.some(({ run, time }) => run === save.run && time > save.time);
  return own.length > 0 && own.every(isLate) && writes.some(({ time }) => time < own[0]!.time);
}

function outcomeOf(
  { machine, memory, operators }: Interpreter,
  subject: Subject,
  original: Unknown,
): Outcome {
  const { logic } = machine;
  const outcome: Outcome = {
    changed: NEVER,
    restored: NEVER,
    putBack: NEVER,
    flippedBack: NEVER,
    computed: NEVER,
    misrestored: NEVER,
    restores: [],
  };
  const patchedValues = new Set<Atom>();
  for (const write of subject.writes) {
    const { guard, value, run } = write;
    const where = (test: (atom: Atom) => boolean): Guard => machine.where(value, test);
    const same = operators.compare('==', value, memory.original(subject.place));
    const intended = where(
      (atom) => atom === original || (undoes(write) && !(isUnknown(atom) && atom.isComputed)),
    );
    const restores = logic.without(
      logic.and(logic.and(same, intended), logic.or(outcome.changed, outcome.restored)),
      run.failed,
    );
    if (logic.and(guard, restores) !== NEVER) outcome.restores.push(write);
    if (!undoes(write)) for (const { atom } of value) patchedValues.add(atom);
    const isWrongSlot = isFromWrongSlot(subject, write);
    const next = {
      restored: restores,
      putBack: where((atom) => atom === original),
      changed: logic.not(same),
      flippedBack: where((atom) => undoes(write) && isUnknown(atom) && atom.bits?.of === original),
      computed: where(
        (atom) => isUnknown(atom) && Boolean(atom.isComputed) && !patchedValues.has(atom),
      ),
      misrestored: where(
        (atom) => isWrongSlot || (undoes(write) && Boolean(otherSource(subject, atom))),
      ),
    };
    for (const key of Object.keys(next) as (keyof typeof next)[])
      outcome[key] = logic.select(guard, next[key], outcome[key]);
  }
  return outcome;
}

export function checkRestored(interpreter: Interpreter, subject: Subject): void {
  const { machine, memory } = interpreter;
  const { logic, unknowns, journal } = machine;
  const { place, writes, doubt } = subject;
  const original = only(memory.original(place));
  if (!isUnknown(original)) return;
  // Patches mark "not saved yet" with -1 or null, so the real value is taken to be neither.
  const ends = logic.without(
    subject.paths,
    logic.or(unknowns.atMost(original, -1), unknowns.isNull(original)),
  );
  const outcome = outcomeOf(interpreter, subject, original);
  const left = logic.and(ends, outcome.changed);
  const restored = logic.and(ends, outcome.restored);
  const isOrder = (choice: number): boolean =>
    logic.causes[choice] === 'event' || logic.causes[choice] === 'failure';
  const inOtherOrder = logic.exists(restored, isOrder);
  // A refusal that depends on the kernel's state is no choice of order, but skips the restore too.
  const keptOnFailure =
    restored === NEVER
      ? NEVER
      : logic.any(writes.map(({ guard, run }) => logic.and(guard, run.failed)));
  // A pointer that is tested before it is put back is mostly one that cannot be null.
  const isNumber = writes.every(
    (write) => undoes(write) || write.value.every(({ atom }) => typeof atom === 'number'),
  );
  const isOfOriginal = (choice: number): boolean => unknowns.questions.get(choice) === original;
  const zeroSkipped = isNumber
    ? logic.and(
        unknowns.equals(original, 0),
        logic.exists(logic.and(restored, outcome.putBack), isOfOriginal),
      )
    : NEVER;
  const repeatsChange = ({ value }: GlobalWrite): boolean =>
    writes.some(
      (change) =>
        !undoes(change) && only(value) !== undefined && only(change.value) === only(value),
    );
  const unused = writes.some((write) => undoes(write) && !repeatsChange(write))
    ? undefined
    : subject.saves.find(({ slot }) => !slot.wasRead);
  const thing = globalOf(place);
  const group = `global ${thing.name}`;
  const explain = (onPath: OnPath): Fault => {
    const made = writes.filter(({ guard }) => onPath(guard));
    const value = valueOn(made.at(-1)!, onPath);
    const isForZero = !onPath(inOtherOrder) && !onPath(keptOnFailure) && onPath(zeroSkipped);
    const cause: RestoreCause = unused
      ? { type: 'never-written-back', variable: nameOf(unused.slot), save: deedOf(unused) }
      : isForZero && !undoes(made.at(-1)!)
        ? { type: 'zero-skipped', restore: deedOf(outcome.restores[0]!) }
        : causeOf(subject, made, outcome, onPath);
    const always = Boolean(unused) || onPath(outcome.misrestored);
    return {
      type: 'not-restored',
      ...deedOf(made.at(-1)!),
      thing,
      value: isReference(value) ? undefined : value,
      always,
      cause,
    };
  };
  journal.fault({
    group,
    rank: 'leak',
    guard: logic.and(
      logic.without(left, outcome.computed),
      logic.any([
        outcome.misrestored,
        keptOnFailure,
        inOtherOrder,
        zeroSkipped,
        unused?.guard ?? NEVER,
      ]),
    ),
    doubt,
    telling: logic.any(writes.map((write) => (undoes(write) ? NEVER : write.guard))),
    explain,
  });
  journal.fault({
    group,
    rank: 'warning',
    guard: logic.without(left, outcome.flippedBack),
    doubt,
    explain: (onPath) => {
      const last = writes.findLast(({ guard }) => onPath(guard))!;
      const value = valueOn(last, onPath);
      return {
        type: 'changed-for-good',
        ...deedOf(last),
        thing,
        value: isReference(value) ? undefined : value,
      };
    },
  });
  const [first] = writes;
  const early = outcome.restores.find(({ run }) => run.actor.role === 'postPatch');
  if (first!.run.actor.role === 'prePatch' && early)
    journal.fault({
      group,
      rank: 'warning',
      guard: early.guard,
      timeless: true,
      explain: () => ({
        type: 'across-transition',
        ...deedOf(first!),
        thing,
        state: 'switched',
        until: deedOf(early),
      }),
    });
}

const valueOn = ({ value }: GlobalWrite, onPath: OnPath): Atom =>
  value.find(({ guard }) => onPath(guard))?.atom;

/** `made` are the writes on the path. */
function causeOf(
  subject: Subject,
  made: readonly GlobalWrite[],
  { restores }: Outcome,
  onPath: OnPath,
): RestoreCause {
  const last = made.at(-1)!;
  const final = valueOn(last, onPath);
  const source = otherSource(subject, final);
  if (source && undoes(last))
    return {
      type: 'saved-from-another',
      source: nameOf(source),
      change: deedOf(subject.writes[0]!),
    };
  const by = undoes(last) ? undefined : subject.replacerOf(last, onPath);
  if (by) return { type: 'replaced', by, restore: deedOf(restores[0] ?? last) };
  if (!undoes(last))
    return { type: onPath(last.run.failed) ? 'failure' : 'skipped', restore: deedOf(restores[0]!) };
  const { version } = last.run.actor;
  const older = made.find(
    (write) =>
      write.run.actor.version !== version && !undoes(write) && valueOn(write, onPath) === final,
  );
  const save = subject.saves.find(
    ({ run, guard }) => run.actor.version === version && onPath(guard),
  );
  if (older) return { type: 'saved-from-older', change: deedOf(older), save: save && deedOf(save) };
  const change = made.findLast((write) => !undoes(write) && valueOn(write, onPath) === final);
  const other = subject.writes.find((write) => !undoes(write));
  if (!change) return { type: 'not-saved', change: other && deedOf(other) };
  const repeats = made.some(({ run }) => run.actor === change.run.actor && run !== change.run);
  return { type: 'saved-over', change: deedOf(change), repeats };
}
