import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { NEVER } from '../analysis/logic.ts';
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
  nameOf,
  only,
} from '../analysis/values.ts';
import { allocationSleeps, checkSleep } from './context.ts';
import type { Holding, Ledger } from './ledger.ts';

interface Shadow {
  object: Atom;
  id: Atom;
  data: Place;
  holding: Holding;
}

const isCallers = (atom: Atom): boolean =>
  (isUnknown(atom) || isPlace(atom)) && atom.origin === 'caller';
/** Replacement functions are taken to be called for one object, so that they see each other's data. */
const isSameObject = (a: Atom, b: Atom): boolean => a === b || (isCallers(a) && isCallers(b));
const groupOf = (id: Atom): string => `shadow ${nameOf(id)}`;

/** Shadow variables, under the SDK's signatures and C's. */
export class Shadows {
  readonly #shadows: Shadow[] = [];
  readonly #e: Interpreter;
  readonly #m: Machine;
  readonly #ledger: Ledger;

  constructor(interpreter: Interpreter, ledger: Ledger) {
    this.#e = interpreter;
    this.#m = interpreter.m;
    this.#ledger = ledger;
  }

  get(call: KernelCall): Value {
    return this.#eachTarget(call, (object, id) => this.#find(object, id));
  }

  allocate(call: KernelCall, reuses: boolean): Value {
    const m = this.#m;
    const flags = call.args.slice(3, 4).filter((value) => !isClosure(only(value)));
    checkSleep(m, this.#ledger, call.name, call.at, allocationSleeps(m, flags));
    return this.#eachTarget(call, (object, id) => {
      const found = this.#find(object, id);
      return m.branch(
        this.#e.operators.truth(found),
        () => (reuses ? m.narrow(found) : just(null)),
        () => {
          const fails = m.logic.choose('failure');
          m.event(`${call.name} fails at line ${call.at.line}`, fails);
          return m.branch(
            fails,
            () => just(null),
            () => this.#attach(object, id, call),
          );
        },
      );
    });
  }

  free(call: KernelCall): Value {
    return this.#eachTarget(call, (object, id) =>
      this.#detach(
        id,
        call.args[2],
        call.at,
        isGuess(object) ? undefined : (shadow) => isSameObject(shadow.object, object),
      ),
    );
  }

  freeAll({ args, at }: KernelCall): Value {
    return this.#m.each(args[0] ?? NOTHING, (id) => this.#detach(id, args[1], at, () => true));
  }

  #eachTarget({ args }: KernelCall, action: (object: Atom, id: Atom) => Value | void): Value {
    const m = this.#m;
    // What is attached depends on other runs, so no run that asks is without effect.
    m.effects++;
    return m.each(args[0] ?? NOTHING, (object) =>
      m.each(args[1] ?? NOTHING, (id) => action(object, id)),
    );
  }

  #find(object: Atom, id: Atom): Value {
    let found = just(null);
    for (const shadow of this.#shadows)
      if (shadow.id === id && isSameObject(shadow.object, object))
        found = this.#m.select(shadow.holding.held, just(shadow.data), found);
    return this.#m.narrow(found);
  }

  #attach(object: Atom, id: Atom, { args, at }: KernelCall): Value {
    const { m, memory, operators, access } = this.#e;
    const data = memory.place('');
    const template = only(args[2]);
    if (m.isC) data.unset = 'zero';
    else if (isPlace(template))
      access.eachField(template, (key, field) =>
        memory.write(memory.field(data, key), memory.read(field), at),
      );
    const index = args.findIndex((value, position) => position > 2 && isClosure(only(value)));
    const given = [just(object), just(data), args[index + 1] ?? NOTHING];
    const result =
      index < 0 ? just(0) : this.#callAtomically(args[index]!, given, 'a shadow constructor', at);
    return m.branch(
      operators.truth(result),
      () => just(null),
      () => {
        const subject = `shadow variable ${nameOf(id)}`;
        const holding = this.#ledger.take(
          { kind: 'shadow variable', group: groupOf(id), result: data, subject },
          at,
        );
        if (isGuess(id)) this.#ledger.lose([holding]);
        this.#shadows.push({ object, id, data, holding });
        return just(data);
      },
    );
  }

  /** With no `matches`, it is not known which are meant. */
  #detach(
    id: Atom,
    destructor: Value | undefined,
    at: SourceLocation,
    matches?: (shadow: Shadow) => boolean,
  ): void {
    const m = this.#m;
    this.#ledger.attempt(groupOf(id), at);
    for (const shadow of this.#shadows.slice()) {
      const { holding, object, data } = shadow;
      if (isGuess(id) || (shadow.id === id && !matches)) {
        this.#ledger.loseReachable(just(data), 'escaped');
        continue;
      }
      if (shadow.id !== id || !matches!(shadow) || m.within(holding.held) === NEVER) continue;
      m.branch(holding.held, () => {
        m.each(destructor ?? NOTHING, (atom) => {
          if (atom)
            this.#callAtomically(just(atom), [just(object), just(data)], 'a shadow destructor', at);
        });
        this.#ledger.give(holding, at);
      });
    }
  }

  #callAtomically(callee: Value, args: Value[], name: string, at: SourceLocation): Value {
    return this.#m.atomically({ name, at }, () => this.#e.call(callee, args, at));
  }
}
