import type { Token } from '../source/tokens.ts';
import { pointeeOf } from './integers.ts';
import type { Scope, Shape } from './scope.ts';
import { SCALAR, shapeOfWords } from './shapes.ts';

/** The shape that a `sizeof` is of, from its text: a type, or a variable with its members and stars. */
export function operandOfSizeof(text: string, place: Token, scope: Scope): Shape | undefined {
  const [, stars, name, rest] = /^sizeof\s*\(?\s*(\**)\s*(\w+)([^()]*)\)?$/.exec(text) ?? [];
  if (name === undefined) return undefined;
  const words = [name, ...(rest!.match(/\w+/g) ?? [])];
  const mayBeType = !stars && /^[\w\s]*$/.test(rest!) && !scope.local(name);
  const type = mayBeType ? shapeOfWords(words, scope.file) : SCALAR;
  if (type !== SCALAR) return type;
  let shape = scope.lookUp({ ...place, text: name })?.shape;
  for (const [step, member] of rest!.matchAll(/(?:->|\.)\s*(\w+)|\[[^\]]*\]/g)) {
    const owner: Shape | undefined = step.startsWith('.') ? shape : pointeeOf(shape);
    shape =
      member && owner?.kind === 'struct'
        ? owner.fields.find((field) => field.name === member)?.shape
        : member
          ? undefined
          : owner;
  }
  return stars!.split('').reduce<Shape | undefined>((pointer) => pointeeOf(pointer), shape);
}
