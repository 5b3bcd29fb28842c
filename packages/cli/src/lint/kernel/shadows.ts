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
  readonly #shadows = new Map<string, Shadow>();
  readonly #e: Interpreter;
  readonly #m: Machine;
  readonly #ledger: Ledger;

  constructor(interpreter: Interpreter, ledger: Ledger) {
    this.#e = interpreter;
    this.#m = interpreter.m;
    this.#ledger = ledger;
  }

  get(call: KernelCall): Value {
    const m = this.#m;
    return this.#eachSlot(call, ({ attached, data }) =>
      m.narrow(m.select(attached, just(data), just(null))),
    );
  }

  allocate(call: KernelCall, reuses: boolean): Value {
    const m = this.#m;
    const flags = call.args.slice(3, 4).filter((value) => !isClosure(only(value)));
    checkSleep(m, this.#ledger, call.name, call.at, allocationSleeps(m, flags));
    return this.#eachSlot(call, (shadow) =>
      m.branch(
        shadow.attached,
        () => just(reuses ? shadow.data : null),
        () =>
          m.branch(
            m.mayFail(call.name, call.at),
            () => just(null),
            () => this.#attach(shadow, call),
          ),
      ),
    );
  }

  free(call: KernelCall): Value {
    return this.#eachSlot(call, (shadow) => {
      this.#ledger.attempt(groupOf(shadow.id), call.at);
      if (isGuess(shadow.object) || isGuess(shadow.id)) this.#loseTrack(shadow.id);
      else this.#detach(shadow, call.args[2], call.at);
    });
  }

  freeAll({ args, at }: KernelCall): Value {
    return this.#m.each(args[0] ?? NOTHING, (id) => {
      this.#ledger.attempt(groupOf(id), at);
      if (isGuess(id)) this.#loseTrack(id);
      for (const shadow of Array.from(this.#shadows.values()))
        if (shadow.id === id) this.#detach(shadow, args[1], at);
    });
  }

  #eachSlot({ args }: KernelCall, action: (shadow: Shadow) => Value | void): Value {
    const { m, memory } = this.#e;
    // What is attached depends on other runs, so no run that asks is without effect.
    m.effects++;
    return m.each(args[0] ?? NOTHING, (object) =>
      m.each(args[1] ?? NOTHING, (id) => {
        const key = `${objectKey(object)} ${keyOf(id)}`;
        if (!this.#shadows.has(key)) {
          const data: Place = {
            ...memory.place(''),
            age: 0,
            born: ALWAYS,
            unset: m.isC ? 'zero' : undefined,
          };
          this.#shadows.set(key, { object, id, data, attached: NEVER, holdings: [] });
        }
        return action(this.#shadows.get(key)!);
      }),
    );
  }

  #attach(shadow: Shadow, { args, at }: KernelCall): Value {
    const { m, memory, operators, access } = this.#e;
    const { object, id, data } = shadow;
    memory.clear(data);
    const template = only(args[2]);
    if (!m.isC && isPlace(template))
      access.eachField(template, (key, field) =>
        memory.write(memory.field(data, key), memory.read(field), at),
      );
    const index = args.findIndex((value, position) => position > 2 && isClosure(only(value)));
    const given = [just(object), just(data), args[index + 1] ?? NOTHING];
    const status =
      index < 0 ? just(0) : this.#callAtomically(args[index]!, given, 'a shadow constructor', at);
    return m.branch(
      operators.truth(status),
      () => just(null),
      () => {
        const subject = `shadow variable ${nameOf(id)}`;
        const holding = this.#ledger.take(
          { kind: 'shadow variable', group: groupOf(id), subject },
          at,
        );
        if (isGuess(id)) this.#ledger.lose([holding]);
        shadow.holdings.push(holding);
        shadow.attached = m.logic.or(shadow.attached, m.path);
        return just(data);
      },
    );
  }

  #detach(shadow: Shadow, destructor: Value | undefined, at: SourceLocation): void {
    const m = this.#m;
    const { path } = m;
    m.branch(shadow.attached, () => {
      m.each(destructor ?? NOTHING, (atom) => {
        if (atom)
          this.#callAtomically(
            just(atom),
            [just(shadow.object), just(shadow.data)],
            'a shadow destructor',
            at,
          );
      });
    });
    for (const holding of shadow.holdings) this.#ledger.give(holding, at, path);
    shadow.attached = m.logic.without(shadow.attached, path);
  }

  #loseTrack(id: Atom): void {
    for (const shadow of this.#shadows.values()) {
      if (!isGuess(id) && shadow.id !== id) continue;
      this.#ledger.lose(shadow.holdings);
      this.#ledger.loseReachable(just(shadow.data), 'escaped');
    }
  }

  #callAtomically(callee: Value, args: Value[], name: string, at: SourceLocation): Value {
    return this.#m.atomically({ name, at }, () => this.#e.call(callee, args, at));
  }
}
