import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isPlace,
  isUnknown,
  just,
  only,
} from '../analysis/values.ts';
import type { Effect } from '../knowledge.ts';

type MemoryEffect = Extract<
  Effect,
  { does: 'read' | 'write' | 'add' | 'fill' | 'copy' | 'format' | 'compare' }
>;

/** The kernel functions that read and write through pointers. */
export function applyToMemory(e: Interpreter, effect: MemoryEffect, call: KernelCall): Value {
  const { m, memory, operators, access } = e;
  const { args, at } = call;
  const arg = (index: number): Value => args[index] ?? NOTHING;
  const cell = (atom: Atom): Place => {
    const object = access.open(atom, at);
    return m.isC ? memory.pointee(object)! : memory.field(object, 'value');
  };
  const text = (value: Value): Value =>
    m.each(value, (atom) => (typeof atom === 'string' ? just(atom) : memory.contents(cell(atom))));
  const copy = (to: Value, from: Value): Value => {
    m.each(to, (target) =>
      m.each(from, (source) => {
        if (typeof source === 'string') memory.write(cell(target), just(source), at);
        else memory.copy(cell(target), cell(source), at);
      }),
    );
    return just(m.unknowns.fresh(`${call.name}()`, 'data', 0));
  };
  const fill = (place: Place): void => {
    if (place.value && !place.aggregate) memory.write(place, arg(1), at);
    for (const field of place.fields?.values() ?? [])
      if (!place.isArray || field.key !== 'length') fill(field);
  };
  switch (effect.does) {
    case 'read':
      return m.each(arg(effect.pointer), (pointer) => memory.read(cell(pointer)));
    case 'write':
    case 'add':
      return m.each(arg(effect.pointer), (pointer) => {
        const place = cell(pointer);
        const before = memory.contents(place);
        if (effect.does === 'write') {
          memory.write(place, arg(effect.value), at, true);
          return before;
        }
        const amount = effect.amount === undefined ? just(1) : arg(effect.amount);
        const sum = operators.binary(effect.sign > 0 ? '+' : '-', before, amount);
        memory.write(place, sum, at, true);
        return effect.testsZero ? operators.unary('!', sum) : sum;
      });
    case 'fill':
      m.each(arg(0), (pointer) => {
        if (isPlace(pointer) && !pointer.origin) fill(access.open(pointer, at));
      });
      return arg(0);
    case 'copy':
      return copy(arg(effect.to), arg(effect.from));
    case 'format': {
      const [format, ...rest] = args.slice(effect.format);
      if (only(format) === '%s' || rest.length === 0)
        return copy(arg(effect.to), rest[0] ?? format ?? NOTHING);
      const parts = rest.map((value) =>
        only(isPlace(only(value)) || isUnknown(only(value)) ? text(value) : value),
      );
      const formatted = just(m.unknowns.derived('formatted', [only(format), ...parts]));
      m.each(arg(effect.to), (target) => memory.write(cell(target), formatted, at));
      return just(m.unknowns.fresh(`${call.name}()`, 'data', 0));
    }
    case 'compare':
      return m.narrow(
        m.select(operators.compare('==', text(arg(0)), text(arg(1))), just(0), just(1)),
      );
  }
}
