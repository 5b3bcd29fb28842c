// When the arguments of two calls name one resource.
import { areElementsOfOneList } from '../analysis/operators.ts';
import { type Atom, isGuess, isPlace, isReference, isUnknown, nameOf } from '../analysis/values.ts';
import type { Thing } from '../findings/finding.ts';

export interface Keyed {
  thing: Thing;
  key: readonly Atom[];
  /** The part of its key that says most about it; null if it has none. */
  handle: Atom;
}

export const originOf = (atom: Atom): string | undefined =>
  !isReference(atom) || atom.kind === 'closure' || (isUnknown(atom) && atom.isNamedConstant)
    ? undefined
    : atom.kind === 'external'
      ? 'kernel'
      : atom.origin;

/** An array and its first element have one address, and 0 is null. */
export const normal = (atom: Atom): Atom =>
  isPlace(atom) && atom.key === 0 && atom.parent!.aggregate ? atom.parent : (atom ?? 0);

/** Whether two values that the analysis tells apart may be one. */
export function mayBeSame(a: Atom, b: Atom): boolean {
  if (a === b || isGuess(a) || isGuess(b)) return true;
  if (isUnknown(a) && isUnknown(b) && areElementsOfOneList(a, b)) return false;
  const isFound = (atom: Atom): boolean =>
    ['call', 'caller', 'inherited'].includes(originOf(atom)!);
  const isNamed = (atom: Atom): boolean => isUnknown(atom) && atom.origin === 'data';
  const isForeign = (atom: Atom): boolean => originOf(atom) !== undefined;
  return (
    (isFound(a) && isForeign(b)) ||
    (isFound(b) && isForeign(a)) ||
    (isNamed(a) && typeof b === 'number') ||
    (isNamed(b) && typeof a === 'number')
  );
}

/** Whether a key names the kernel's list that a kind is for: `reboot_notifier_list` for a reboot notifier. */
function namesListOf({ key }: Keyed, { thing }: Keyed): boolean {
  const [topic] = thing.kind.split(' ') as [string];
  return key.some((atom) => {
    const name =
      originOf(atom) === 'kernel'
        ? nameOf(atom).replace(/^__tracepoint_|_(notifier|chain|list).*/g, '')
        : '';
    return name !== '' && topic.startsWith(name) && !topic.includes('_', name.length);
  });
}

/** Whether one is the other's registration, made by the function that the other's wraps. */
export const areWrapperAndInner = (a: Keyed, b: Keyed): boolean =>
  a.handle === b.handle &&
  a.thing.kind !== b.thing.kind &&
  (namesListOf(a, b) || namesListOf(b, a));
