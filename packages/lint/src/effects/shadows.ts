import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isClosure,
  isGuess,
  isPlace,
  isUnknown,
  just,
  keyOf,
  nameOf,
  only,
} from '../analysis/values.ts';
import { allocationSleeps, checkSleep } from './context.ts';
import type { Holding, Ledger } from './ledger.ts';

/** The slot of one object and id. Its storage is reused, which keeps a lookup to two outcomes. */
interface Shadow {
  object: Atom;
  id: Atom;
  data: Place;
  attached: Guard;
  holdings: Holding[];
}

/** Replacement functions are taken to be called for one object, so that they see each other's data. */
const objectKey = (atom: Atom): string =>
  (isUnknown(atom) || isPlace(atom)) && atom.origin === 'caller' ? 'caller' : keyOf(atom ?? 0);
const groupOf = (id: Atom): string => `shadow ${nameOf(id)}`;

/** Shadow variables, under the SDK's signatures and C's. */
export class Shadows {
  private readonly shadows = new Map<string, Shadow>();
  private readonly interpreter: Interpreter;
  private readonly machine: Machine;
  private readonly ledger: Ledger;

  constructor(interpreter: Interpreter, ledger: Ledger) {
    this.interpreter = interpreter;
    this.machine = interpreter.machine;
    this.ledger = ledger;
  }

  get(call: KernelCall): Value {
    const machine = this.machine;
    return this.eachSlot(call, ({ attached, data }) =>
      machine.narrow(machine.select(attached, just(data), just(null))),
    );
  }

  allocate(call: KernelCall, reuses: boolean): Value {
    const machine = this.machine;
    const flags = call.args.slice(3, 4).filter((value) => !isClosure(only(value)));
    checkSleep(machine, this.ledger, call.name, call.at, allocationSleeps(machine, flags));
    return this.eachSlot(call, (shadow) =>
      machine.branch(
        shadow.attached,
        () => just(reuses ? shadow.data : null),
        () =>
          machine.branch(
            machine.mayFail(call.name, call.at),
            () => just(null),
            () => this.attach(shadow, call),
          ),
      ),
    );
  }

  free(call: KernelCall): Value {
    return this.eachSlot(call, (shadow) => {
      this.ledger.attempt(groupOf(shadow.id), call.at);
      if (isGuess(shadow.object) || isGuess(shadow.id)) this.loseTrack(shadow.id);
      else this.detach(shadow, call.args[2], call.at);
    });
  }

  freeAll({ args, at }: KernelCall): Value {
    return this.machine.each(args[0] ?? NOTHING, (id) => {
      this.ledger.attempt(groupOf(id), at);
      if (isGuess(id)) this.loseTrack(id);
      for (const shadow of Array.from(this.shadows.values()))
        if (shadow.id === id) this.detach(shadow, args[1], at);
    });
  }

  private eachSlot({ args }: KernelCall, action: (shadow: Shadow) => Value | void): Value {
    const { machine, memory } = this.interpreter;
    // What is attached depends on other runs, so no run that asks is without effect.
    machine.effects++;
    return machine.each(args[0] ?? NOTHING, (object) =>
      machine.each(args[1] ?? NOTHING, (id) => {
        const key = `${objectKey(object)} ${keyOf(id)}`;
        if (!this.shadows.has(key)) {
          const data: Place = {
            ...memory.place(''),
            age: 0,
            born: ALWAYS,
            unset: machine.isC ? 'zero' : undefined,
          };
          this.shadows.set(key, { object, id, data, attached: NEVER, holdings: [] });
        }
        return action(this.shadows.get(key)!);
      }),
    );
  }

  private attach(shadow: Shadow, { args, at }: KernelCall): Value {
    const { machine, memory, operators, access } = this.interpreter;
    const { object, id, data } = shadow;
    memory.clear(data);
    const template = only(args[2]);
    if (!machine.isC && isPlace(template))
      access.eachField(template, (key, field) =>
        memory.write(memory.field(data, key), memory.read(field), at),
      );
    const index = args.findIndex((value, position) => position > 2 && isClosure(only(value)));
    const given = [just(object), just(data), args[index + 1] ?? NOTHING];
    const status =
      index < 0 ? just(0) : this.callAtomically(args[index]!, given, 'a shadow constructor', at);
    return machine.branch(
      operators.truth(status),
      () => just(null),
      () => {
        const subject = `shadow variable ${nameOf(id)}`;
        const holding = this.ledger.take(
          { kind: 'shadow variable', group: groupOf(id), subject },
          at,
        );
        if (isGuess(id)) this.ledger.lose([holding]);
        shadow.holdings.push(holding);
        shadow.attached = machine.logic.or(shadow.attached, machine.path);
        return just(data);
      },
    );
  }

  private detach(shadow: Shadow, destructor: Value | undefined, at: SourceLocation): void {
    const machine = this.machine;
    const { path } = machine;
    machine.branch(shadow.attached, () => {
      machine.each(destructor ?? NOTHING, (atom) => {
        if (atom)
          this.callAtomically(
            just(atom),
            [just(shadow.object), just(shadow.data)],
            'a shadow destructor',
            at,
          );
      });
    });
    for (const holding of shadow.holdings) this.ledger.give(holding, at, path);
    shadow.attached = machine.logic.without(shadow.attached, path);
  }

  private loseTrack(id: Atom): void {
    for (const shadow of this.shadows.values()) {
      if (!isGuess(id) && shadow.id !== id) continue;
      this.ledger.lose(shadow.holdings);
      this.ledger.loseReachable(just(shadow.data), 'escaped');
    }
  }

  private callAtomically(callee: Value, args: Value[], name: string, at: SourceLocation): Value {
    return this.machine.atomically({ name, at }, () => this.interpreter.call(callee, args, at));
  }
}
