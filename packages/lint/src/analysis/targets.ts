import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Target, Variable } from '../ir.ts';
import type { Access } from './access.ts';
import { type Evaluator, lookUpVariable } from './frame.ts';
import { ALWAYS } from './logic.ts';
import { type Place, type Scope, type Value, isPlace, isUnknown, just, only } from './values.ts';

export const isTarget = (expression: Expression): expression is Target =>
  ['variable', 'external', 'global', 'member', 'field', 'dereference'].includes(expression.kind);

export function placeOf({ memory, frame }: Evaluator, variable: Variable, scope: Scope): Place {
  const known = lookUpVariable(scope, variable);
  if (known) return known;
  // A goto has jumped over its declaration, or it is used before it.
  const place = { ...memory.place(variable.name), born: ALWAYS };
  (frame.scope ?? scope).variables.set(variable, place);
  return place;
}

/** The places that a target names. */
export function locate(
  interpreter: Evaluator,
  access: Access,
  target: Target,
  scope: Scope,
): Value {
  const { machine, memory } = interpreter;
  switch (target.kind) {
    case 'variable':
      return just(placeOf(interpreter, target.variable, scope));
    case 'external':
      return just(memory.global(target.name));
    case 'global':
      return just(memory.global(target.name, true));
    case 'dereference':
      return machine.each(interpreter.evaluate(target.pointer, scope), (pointer) => {
        const place = memory.pointee(access.open(pointer, target.at))!;
        if (target.layout) access.onMember?.(place, '', target.at, target.layout);
        return just(place);
      });
    case 'member':
    case 'field': {
      const { object, at } = target;
      const places =
        target.kind === 'field' && isTarget(object)
          ? locate(interpreter, access, object, scope)
          : undefined;
      const value = places ?? interpreter.evaluate(object, scope);
      const keys = interpreter.evaluate(target.key, scope);
      return machine.each(value, (atom) =>
        machine.each(keys, (key) => {
          if (target.kind === 'member' || target.inline)
            return just(memory.field(access.open(atom, at), key));
          if (!places || !isPlace(atom))
            return just(access.throughPointer(atom, key, at, target.layout));
          // With no types, a field that is indexed before it was ever set must be an array.
          if (typeof key !== 'string' && atom.parent && !atom.origin && !atom.value && !atom.copyOf)
            Object.assign(atom, { aggregate: true, isArray: true });
          return machine.each(memory.read(atom), (pointer) =>
            just(access.throughPointer(pointer, key, at, target.layout)),
          );
        }),
      );
    }
  }
}

/** Assigns a value. Storage that is a struct, or is given an initialiser, gets a copy. */
export function assignTo(
  interpreter: Evaluator,
  places: Value,
  source: Expression,
  value: Value,
  at: SourceLocation,
): void {
  const { machine, memory } = interpreter;
  const atom = only(value);
  const isInitialiser = (source.kind === 'object' || source.kind === 'array') && source.inline;
  machine.each(places, (place) => {
    if (!isPlace(place)) return;
    const isStruct = place.aggregate && !place.isArray;
    if (
      isPlace(atom) &&
      (isInitialiser || isStruct || (place.origin && atom.copyOf && isTarget(source)))
    )
      memory.copy(place, atom, at);
    else if (isStruct && isUnknown(atom))
      memory.copy(place, atom.source ?? memory.objectOf(atom)!, at);
    else memory.write(place, value, at);
  });
}
