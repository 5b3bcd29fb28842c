import type { FunctionEffect } from '@klpkit/sdk';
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
import type { Globals } from './globals.ts';

type MemoryEffect = Extract<
  FunctionEffect,
  { does: 'read' | 'write' | 'add' | 'fill' | 'copy' | 'format' | 'compare' }
>;

/** The kernel functions that read and write through pointers. */
export function applyToMemory(
  interpreter: Interpreter,
  globals: Globals,
  effect: MemoryEffect,
  call: KernelCall,
): Value {
  const { machine, memory, operators, access } = interpreter;
  const { args, at } = call;
  const arg = (index: number): Value => args[index] ?? NOTHING;
  const cell = (atom: Atom): Place => {
    const object = access.open(atom, at);
    return 'field' in effect && effect.field
      ? memory.field(object, effect.field)
      : memory.pointee(object)!;
  };
  const text = (value: Value): Value =>
    machine.each(value, (atom) =>
      typeof atom === 'string' ? just(atom) : memory.contents(cell(atom)),
    );
  const copy = (to: Value, from: Value): Value => {
    machine.each(to, (target) =>
      machine.each(from, (source) => {
        if (typeof source === 'string') memory.write(cell(target), just(source), at, 'copied');
        else {
          // Reading it tells a save or a restore where the text comes from.
          if (!cell(source).fields && !cell(source).aggregate) memory.read(cell(source));
          memory.copy(cell(target), cell(source), at);
        }
      }),
    );
    return just(machine.unknowns.fresh(`${call.name}()`, 'data', 0));
  };
  const fill = (place: Place): void => {
    if (place.value && !place.aggregate) memory.write(place, arg(1), at);
    for (const field of place.fields?.values() ?? [])
      if (!place.isArray || field.key !== 'length') fill(field);
  };
  switch (effect.does) {
    case 'read':
      return machine.each(arg(effect.pointer), (pointer) => {
        const place = cell(pointer);
        globals.markShared(place);
        return memory.read(place);
      });
    case 'write':
    case 'add':
      return machine.each(arg(effect.pointer), (pointer) => {
        const place = cell(pointer);
        const before = memory.contents(place);
        if (effect.does === 'write') {
          memory.write(place, arg(effect.value), at, 'marked');
          return before;
        }
        const amount = effect.amount === undefined ? just(1) : arg(effect.amount);
        const sum = operators.binary(effect.sign > 0 ? '+' : '-', before, amount);
        memory.write(place, sum, at, 'marked');
        return effect.testsZero ? operators.unary('!', sum) : sum;
      });
    case 'fill':
      machine.each(arg(0), (pointer) => {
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
      const formatted = just(
        Object.assign(machine.unknowns.derived('formatted', [only(format), ...parts]), {
          formula: undefined,
        }),
      );
      machine.each(arg(effect.to), (target) => memory.write(cell(target), formatted, at));
      return just(machine.unknowns.fresh(`${call.name}()`, 'data', 0));
    }
    case 'compare':
      return machine.narrow(
        machine.select(operators.compare('==', text(arg(0)), text(arg(1))), just(0), just(1)),
      );
  }
}
