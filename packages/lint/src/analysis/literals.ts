import type { Expression } from '../ir.ts';
import type { Access } from './access.ts';
import type { Evaluator } from './frame.ts';
import { type Place, type Scope, type Value, isPlace, isReference, just } from './values.ts';

type Literal = Extract<Expression, { kind: 'object' | 'array' }>;

/** Builds an object, an array or a C initialiser. */
export function buildLiteral(
  interpreter: Evaluator,
  access: Access,
  literal: Literal,
  scope: Scope,
): Value {
  const object =
    literal.kind === 'array' ? interpreter.memory.array() : interpreter.memory.place('');
  object.at = literal.at;
  if (literal.inline) Object.assign(object, { aggregate: true, unset: 'zero' });
  if (literal.kind === 'array') fillArray(interpreter, access, object, literal, scope);
  else fillObject(interpreter, access, object, literal, scope);
  return just(object);
}

function fillArray(
  interpreter: Evaluator,
  access: Access,
  array: Place,
  literal: Literal & { kind: 'array' },
  scope: Scope,
): void {
  const { memory } = interpreter;
  const { elements, at } = literal;
  if (literal.inline) {
    elements.forEach((element, index) => {
      if (element.kind !== 'spread')
        interpreter.store(memory.field(array, index), element, scope, at);
    });
    memory.initialize(array, 'length', just(elements.length));
    return;
  }
  const push = (value: Value): void => access.push(array, value, at);
  for (const element of elements) {
    if (element.kind === 'spread')
      interpreter.iterate(interpreter.evaluate(element.value, scope), at, push);
    else push(interpreter.evaluate(element, scope));
  }
}

function fillObject(
  interpreter: Evaluator,
  access: Access,
  object: Place,
  literal: Literal & { kind: 'object' },
  scope: Scope,
): void {
  const { machine, memory } = interpreter;
  for (const property of literal.properties) {
    if ('kind' in property) {
      machine.each(interpreter.evaluate(property.value, scope), (source) => {
        if (isPlace(source)) {
          object.hasAccessors ||= source.hasAccessors;
          access.eachField(source, (key, field) =>
            memory.write(memory.field(object, key), memory.read(field), field.at ?? literal.at),
          );
        } else if (isReference(source) && source.kind !== 'closure') object.unset = 'unknown';
      });
      continue;
    }
    const { accessor, value, at } = property;
    if (accessor) object.hasAccessors = true;
    machine.each(interpreter.evaluate(property.key, scope), (key) => {
      const name = accessor && !isReference(key) ? `${accessor} ${key}` : key;
      interpreter.store(memory.field(object, name), value, scope, at);
    });
  }
}
