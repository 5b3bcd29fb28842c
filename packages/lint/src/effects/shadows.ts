import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { deedOf } from '../analysis/journal.ts';
import { ALWAYS, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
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
  rootOf,
  kernelListOf,
} from '../analysis/values.ts';
import { type Thing, isUndoing } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import { originOf } from './keys.ts';
import type { TaskContext } from './context.ts';
import type { Layouts } from './layouts.ts';
import type { PathLedger } from './path-ledger.ts';
import type { Shadow } from './shadow-slot.ts';
import type { ShadowMisuse } from './shadow-misuse.ts';

/** The argument that is the size of the data, or in the SDK, its first contents. */
const SIZE = 2;
const SHADOW_LOCK: Thing = { kind: 'spinlock', nature: 'lock', name: 'klp_shadow_lock' };

/** Replacement functions are taken to be called for one object, so that they see each other's data. */
const objectKey = (atom: Atom): string =>
  (isUnknown(atom) || isPlace(atom)) && atom.origin === 'caller' ? 'caller' : keyOf(atom ?? 0);
const groupOf = (id: Atom): string => `shadow ${nameOf(id)}`;

/** Shadow variables, under the SDK's signatures and C's. */
export class Shadows {
  private readonly shadows = new Map<string, Shadow>();
  private readonly byData = new Map<Place, Shadow>();
  /** The call whose constructor or destructor is running, under Linux's lock on all shadow variables. */
  private locker: KernelCall | undefined;
  private readonly machine: SymbolicMachine;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly context: TaskContext,
    private readonly misuse: ShadowMisuse,
    private readonly layouts: Layouts,
  ) {
    this.machine = interpreter.machine;
  }

  get(call: KernelCall): Value {
    const { machine } = this;
    return this.eachSlot(call, (shadow) => {
      const { attached, data, object, id } = shadow;
      this.misuse.lookUp(shadow, call.at);
      if (kernelListOf(object) && isUndoing(machine.run.actor))
        for (const other of this.shadows.values())
          if (other.id === id && !kernelListOf(other.object)) this.ledger.settleByWalk(other.data);
      return machine.narrow(machine.select(attached, just(data), just(null)));
    });
  }

  allocate(call: KernelCall, reuses: boolean, template: number | undefined): Value {
    const { machine, context } = this;
    const flags = call.args.slice(3, 4).filter((value) => !isClosure(only(value)));
    if (!this.locker) context.checkSleep(call, context.allocationSleeps([NOTHING, ...flags]), true);
    return this.eachSlot(call, (shadow) =>
      machine.branch(
        shadow.attached,
        () => {
          if (reuses) {
            this.layouts.useWhole(shadow.data, call.args[SIZE], call.at);
            return just(shadow.data);
          }
          this.misuse.allocateAgain(shadow, call.at);
          return just(null);
        },
        () =>
          this.isDeadlock(call)
            ? just(null)
            : machine.branch(
                machine.mayFail(call.name, call.at),
                () => just(null),
                () => this.attach(shadow, call, template),
              ),
      ),
    );
  }

  free(call: KernelCall): Value {
    if (this.isDeadlock(call)) return NOTHING;
    return this.eachSlot(call, (shadow) => {
      this.ledger.attempt(groupOf(shadow.id), call.at);
      if (isGuess(shadow.object) || isGuess(shadow.id)) this.loseTrack(shadow.id);
      else this.detach(shadow, call.args[2], call);
      this.settleWalk(shadow);
      this.misuse.free(shadow);
    });
  }

  freeAll(call: KernelCall): Value {
    if (this.isDeadlock(call)) return NOTHING;
    return this.machine.each(call.args[0] ?? NOTHING, (id) => {
      this.ledger.attempt(groupOf(id), call.at);
      if (isGuess(id)) this.loseTrack(id);
      for (const shadow of Array.from(this.shadows.values()))
        if (shadow.id === id) this.detach(shadow, call.args[1], call);
    });
  }

  /** Reports a use of data that this run has detached. Linux frees it after a grace period. */
  touch(object: Place, at: SourceLocation): void {
    const { machine, ledger } = this;
    const shadow = this.byData.get(rootOf(object));
    if (!shadow || this.locker) return;
    for (const { releases, readers = [], thing, group } of shadow.holdings)
      for (const release of releases.filter(({ run }) => run === machine.run)) {
        const use = machine.step(at);
        machine.journal.fault({
          group: `${group} use`,
          rank: 'use',
          guard: machine.logic.without(
            machine.within(release.guard),
            machine.logic.or(shadow.attached, ledger.heldBy(readers)),
          ),
          // Copied code has objects that only look the same here.
          doubt: machine.inKernelCode ? ALWAYS : NEVER,
          explain: () => ({
            type: 'use-after-free',
            ...deedOf(use),
            thing,
            release: deedOf(release),
          }),
        });
      }
  }

  /** Code that was not followed may have freed those of an id, or any if that is a guess. */
  loseTrack(id: Atom): void {
    for (const shadow of this.shadows.values()) {
      if (!isGuess(id) && shadow.id !== id) continue;
      this.ledger.lose(shadow.holdings);
      this.ledger.loseReachable(just(shadow.data), 'escaped');
    }
  }

  /** A walk over a list of the kernel's is taken to meet the objects that other code was called with. */
  private settleWalk({ object, id }: Shadow): void {
    const { logic, unknowns, run, path } = this.machine;
    const list = kernelListOf(object);
    if (!list) return;
    const isOfList = (choice: number): boolean =>
      unknowns.questions.get(choice)?.source?.parent === list;
    const walks = logic.and(run.guard, logic.exists(path, isOfList));
    for (const other of this.shadows.values()) {
      const isElement = isUnknown(other.object) && other.object.source?.parent === list;
      if (other.id !== id || isElement || !originOf(other.object)) continue;
      this.ledger.lose(other.holdings, 'handedOver', walks);
      this.machine.branch(walks, () => this.ledger.loseReachable(just(other.data), 'handedOver'));
    }
  }

  private eachSlot({ args }: KernelCall, action: (shadow: Shadow) => Value | void): Value {
    const { machine, memory } = this.interpreter;
    // What is attached depends on other runs, so no run that asks is without effect.
    machine.effects++;
    return machine.each(args[0] ?? NOTHING, (object) =>
      machine.each(args[1] ?? NOTHING, (id) => {
        const key = `${objectKey(object)} ${keyOf(id)}`;
        if (!this.shadows.has(key)) {
          const data: Place = { ...memory.place(''), age: 0, born: ALWAYS };
          this.shadows.set(key, { object, id, data, attached: NEVER, holdings: [] });
          this.byData.set(data, this.shadows.get(key)!);
        }
        return action(this.shadows.get(key)!);
      }),
    );
  }

  private attach(shadow: Shadow, call: KernelCall, template: number | undefined): Value {
    const { machine, memory, operators, access } = this.interpreter;
    const { args, at } = call;
    const { object, id, data } = shadow;
    if (template === undefined) data.unset = 'zero';
    memory.clear(data);
    const fields = only(args[template ?? -1]);
    if (isPlace(fields))
      access.eachField(fields, (key, field) =>
        memory.write(memory.field(data, key), memory.read(field), at),
      );
    const index = args.findIndex((value, position) => position > 2 && isClosure(only(value)));
    const given = [just(object), just(data), args[index + 1] ?? NOTHING];
    const status =
      index < 0 ? just(0) : this.callLocked(args[index]!, given, 'a shadow constructor', call);
    return machine.branch(
      operators.truth(status),
      () => just(null),
      () => {
        const thing: Thing = { kind: 'shadow variable', nature: 'shadow', name: nameOf(id) };
        const holding = this.ledger.take({ thing, group: groupOf(id) }, at);
        if (isGuess(id)) this.ledger.lose([holding]);
        shadow.holdings.push(holding);
        this.layouts.allocated(data, holding, args.slice(SIZE, SIZE + 1));
        shadow.attached = machine.logic.or(shadow.attached, machine.path);
        return just(data);
      },
    );
  }

  private detach(shadow: Shadow, destructor: Value | undefined, call: KernelCall): void {
    const { machine } = this;
    const { path } = machine;
    machine.branch(shadow.attached, () => {
      machine.each(destructor ?? NOTHING, (atom) => {
        if (atom)
          this.callLocked(
            just(atom),
            [just(shadow.object), just(shadow.data)],
            'a shadow destructor',
            call,
          );
      });
    });
    for (const holding of shadow.holdings)
      if (this.ledger.give(holding, call.at, path) !== NEVER)
        holding.readers = this.context.readSections;
    shadow.attached = machine.logic.without(shadow.attached, path);
  }

  private isDeadlock({ name, at }: KernelCall): boolean {
    const { machine, locker } = this;
    if (!locker) return false;
    const { actor } = machine.run;
    machine.journal.fault({
      group: `inside ${locationKey(at)}`,
      rank: 'lock',
      guard: machine.path,
      explain: () => ({
        type: 'lock-taken-inside',
        actor,
        at,
        thing: SHADOW_LOCK,
        name,
        holder: locker.at,
        heldBy: locker.name,
      }),
    });
    this.ledger.lose(
      [...this.shadows.values()].flatMap(({ holdings }) => holdings),
      'handedOver',
    );
    return true;
  }

  private callLocked(callee: Value, args: Value[], name: string, call: KernelCall): Value {
    this.locker = call;
    const result = this.machine.atomically({ name, at: call.at }, () =>
      this.interpreter.call(callee, args, call.at),
    );
    this.locker = undefined;
    return result;
  }
}
