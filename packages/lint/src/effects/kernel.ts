import type { SourceLocation } from '@klpkit/sdk';
import { callBuiltin } from '../analysis/builtins.ts';
import type { Interpreter, KernelCall, Outside } from '../analysis/interpreter.ts';
import type { Fault } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isClosure,
  isPlace,
  isReference,
  just,
  locationKey,
  nameOf,
  only,
} from '../analysis/values.ts';
import type { Catalog, Entry } from '../catalog.ts';
import { checkSleep, isOwn, stillHeld } from './context.ts';
import { type Subsystems, applyEffect, stableResult } from './effects.ts';
import { Globals } from './globals.ts';
import { Ledger } from './ledger.ts';
import { Lists } from './lists.ts';
import { Resources } from './resources.ts';
import { Runner } from './runner.ts';
import { Shadows } from './shadows.ts';
import { States } from './states.ts';
import { Tasks } from './tasks.ts';
import { explainLeak } from './wording.ts';

const TEARS_DOWN = /(^|_)(free|destroy|release|del|remove|exit)(_|$)/;
const HANDLER_PARAMETERS = ['block', 'event', 'data'];

/** The kernel as the analysis sees it: answers the patch's calls and keeps the books. */
export class Kernel implements Outside, Subsystems {
  readonly interpreter: Interpreter;
  readonly ledger: Ledger;
  readonly globals: Globals;
  readonly runner: Runner;
  readonly resources: Resources;
  readonly tasks: Tasks;
  readonly shadows: Shadows;
  readonly states: States;
  readonly lists: Lists;
  /** Functions that are answered before any table is asked. */
  readonly intrinsics = new Map<string, (call: KernelCall) => Value>();

  private readonly catalog: Catalog;
  private readonly subscriptions = new Map<Atom, Value>();

  constructor(interpreter: Interpreter, catalog: Catalog) {
    const { machine, memory } = (this.interpreter = interpreter);
    this.catalog = catalog;
    this.ledger = new Ledger(machine, memory);
    this.globals = new Globals(interpreter, this.ledger);
    this.runner = new Runner(interpreter, this.ledger, this.globals);
    this.resources = new Resources(interpreter, this.ledger);
    this.tasks = new Tasks(interpreter, this.ledger, this.runner);
    this.shadows = new Shadows(interpreter, this.ledger);
    this.states = new States(interpreter);
    this.lists = new Lists(interpreter, this.ledger);
    interpreter.outside = this;
    memory.onWrite = (write) => {
      this.ledger.watch(write);
      this.globals.watch(write);
    };
  }

  lookUp(name: string): Value {
    const { machine, memory } = this.interpreter;
    const constant = this.catalog.constant(name);
    if (constant !== undefined) return just(constant);
    if (!machine.isC || this.catalog.get(name)) return just(machine.external(name));
    return /^[A-Z_][A-Z\d_]*$/.test(name)
      ? just(machine.unknowns.derived(name, []))
      : memory.read(memory.global(name));
  }

  claims(name: string): boolean {
    return this.catalog.isConfigured(name);
  }

  touch(object: Place, at: SourceLocation): void {
    this.resources.touch(object, at);
  }

  call(call: KernelCall): Value {
    const { name, args, at } = call;
    const intrinsic = this.intrinsics.get(name);
    const answer = intrinsic
      ? intrinsic(call)
      : this.interpreter.machine.isC
        ? undefined
        : callBuiltin(this.interpreter, call);
    if (answer) return answer;
    if (name.includes(':')) return this.callImported(call);
    if (/^\w+$/.test(name)) {
      const constants = args.map(only).map((atom) => (isReference(atom) ? undefined : atom));
      this.interpreter.machine.run.calls?.set(`${locationKey(at)} ${name} ${constants.join()}`, {
        name,
        arguments: constants,
        location: at,
      });
    }
    const entry = this.catalog.get(name);
    return entry ? this.callKnown(entry, call) : this.callUnknown(call);
  }

  subscribe(handle: Atom, code: Value): void {
    this.subscriptions.set(handle, code);
  }

  notify(handle: Atom, code: Value): void {
    const { machine } = this.interpreter;
    const closure = code.map(({ atom }) => atom).find(isClosure);
    if (!closure) return;
    const args = HANDLER_PARAMETERS.map((name) => just(machine.unknowns.fresh(name, 'caller')));
    const label = `the function of \`${nameOf(handle)}\``;
    this.runner.run(
      { role: 'handler', label, at: closure.node.at, receiver: just(handle) },
      code,
      args,
    );
  }

  /** Lets each notifier that is registered be called now, or not. */
  offerNotifications(): void {
    const { machine } = this.interpreter;
    for (const [handle, code] of this.subscriptions) {
      const held = this.ledger.heldBy(
        this.ledger.holdings.filter((holding) => holding.handle === handle),
      );
      if (machine.within(held) === NEVER) continue;
      machine.branch(machine.logic.and(held, machine.logic.choose('event')), () => {
        machine.event(`\`${nameOf(handle)}\` is notified`);
        this.notify(handle, code);
      });
    }
  }

  /** Reports what is left when the patch's module is gone. */
  checkBalance(): void {
    const { machine } = this.interpreter;
    const { logic } = machine;
    const { ledger } = this;
    this.resources.accounts.checkBorrowed();
    this.globals.handOver();
    const pending = logic.any(
      ledger.holdings.map((holding) => (holding.task ? stillHeld(machine, holding) : NEVER)),
    );
    // What queued code would have released is part of that code's fault.
    const settled = pending === machine.path ? machine.path : logic.without(machine.path, pending);
    for (const holding of ledger.holdings) {
      // Shadow variables go by id, so an older patch that stays in force frees these too.
      if (holding.kind === 'shadow variable')
        holding.handedOver = logic.or(
          holding.handedOver,
          logic.without(this.states.hadPredecessor, this.states.replaced),
        );
      const held = holding.task
        ? stillHeld(machine, holding)
        : logic.and(settled, stillHeld(machine, holding));
      if (held === NEVER) continue;
      const { group, run, escaped: doubt } = holding;
      const explain: Fault['explain'] = (onPath) =>
        explainLeak(machine, holding, ledger.attemptsOn(group), onPath);
      // Patched code that takes it again after the clean-up says more than a clean-up that is skipped.
      const cleanUps = ledger
        .attemptsOn(group)
        .filter((step) => step.time < holding.time && step.run.role === 'preUnpatch');
      const telling =
        run.role === 'replacement' ? logic.any(cleanUps.map(({ guard }) => guard)) : NEVER;
      machine.journal.fault({
        group,
        rank: 'leak',
        guard: logic.without(held, run.failed),
        doubt,
        telling,
        explain,
      });
      machine.journal.fault({
        group,
        rank: 'failure',
        guard: logic.and(held, run.failed),
        doubt,
        explain,
      });
    }
    this.globals.check(logic.without(settled, this.states.hadPredecessor));
  }

  private callKnown({ acquires, releases, effect }: Entry, call: KernelCall): Value {
    const { machine } = this.interpreter;
    if (effect?.sleeps) checkSleep(machine, this.ledger, call.name, call.at);
    if (acquires)
      return this.resources.acquire(acquires, call, (result) => {
        if (effect) applyEffect(this, effect, { ...call, discarded: true }, result);
      });
    const result = effect ? applyEffect(this, effect, call) : stableResult(this.interpreter, call);
    if (releases.length > 0) {
      machine.each(call.args[0] ?? NOTHING, (handle) => this.states.checkRelease(handle, call.at));
      this.resources.release(releases, call);
    }
    return result;
  }

  /** A function of a package or a missing file, named `specifier:export`. */
  private callImported(call: KernelCall): Value {
    const { machine } = this.interpreter;
    const split = call.name.lastIndexOf(':');
    const [specifier, name] = [call.name.slice(0, split), call.name.slice(split + 1)];
    if (this.catalog.isFromPlugin(name)) return this.call({ ...call, name });
    machine.journal.notice(
      'not-followed',
      call.at,
      '',
      `\`${name}\` is imported from '${specifier}', which the linter cannot read`,
    );
    // Shadow variables are found by number, so it needs no pointer to free them.
    this.ledger.lose(this.ledger.holdings.filter(({ kind }) => kind === 'shadow variable'));
    this.callUnknown({ ...call, name });
    return machine.guess(`${name}()`);
  }

  /** An unknown function may keep or change what it is given, and nothing else. */
  private callUnknown(call: KernelCall): Value {
    const { machine } = this.interpreter;
    if (machine.isC && /(^|_)(try)?lock(_|$)/.test(call.name))
      this.ledger.lockedUnseen = machine.logic.or(this.ledger.lockedUnseen, machine.path);
    if (machine.isC && /(^|_)unlock(_|$)/.test(call.name))
      this.ledger.lose(
        this.ledger.locks.filter(
          ({ handle }) => !isOwn(handle) || call.args.flat().some(({ atom }) => atom === handle),
        ),
      );
    for (const value of call.args) this.ledger.loseReachable(value, 'escaped');
    for (const { atom } of call.args.flat())
      if (isOwn(atom) || (machine.isC && isReference(atom) && TEARS_DOWN.test(call.name)))
        this.ledger.expose(atom);
    return this.lend(call);
  }

  lend(call: KernelCall): Value {
    const { machine, memory } = this.interpreter;
    const { name, args, at } = call;
    const atoms = args.flat().map(({ atom }) => atom);
    if (atoms.some(isClosure) && !machine.inKernelCode)
      return machine.giveUp(
        at,
        `\`${name}\` is given a function, and it is not known whether it calls it`,
      );
    for (const value of args) {
      // C fills the variables that it is given the addresses of, directly or in a table.
      const filled = new Map<Place, Guard>();
      if (machine.isC)
        memory.reach(value, machine.path, (atom, guard) => {
          if (
            !isPlace(atom) ||
            atom.origin ||
            atom.aggregate ||
            atom.fields ||
            this.ledger.ownerOf(atom)
          )
            return;
          if (!atom.parent || value.some((option) => option.atom === atom)) filled.set(atom, guard);
        });
      for (const { atom } of machine.narrow(value))
        if (isPlace(atom) && !atom.origin) atom.unset = 'unknown';
      for (const [place, guard] of filled)
        machine.branch(guard, () =>
          memory.write(place, just(machine.unknowns.fresh(nameOf(place), 'call')), at),
        );
    }
    return stableResult(this.interpreter, call);
  }
}
