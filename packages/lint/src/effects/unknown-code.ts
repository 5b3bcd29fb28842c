// What is not understood casts doubt on what it can reach, and on nothing else.
import { conventions } from '@klpkit/kernel-api';
import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import type { Guard } from '../analysis/logic.ts';
import type { Reach } from '../analysis/reach.ts';
import {
  type Atom,
  type Place,
  type Value,
  isClosure,
  isOwn,
  isPlace,
  isReference,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';
import type { Knowledge } from '../knowledge.ts';
import type { DeferredCode } from './deferred.ts';
import type { Globals } from './globals.ts';
import type { PathLedger } from './path-ledger.ts';
import type { Shadows } from './shadows.ts';

/** The result of a function that always gives the same answer to the same question. */
export function stableResult({ machine }: Interpreter, { name, args }: KernelCall): Value {
  if (args.some((value) => value.length > 1))
    return just(machine.unknowns.fresh(`${name}()`, 'call'));
  return just(machine.unknowns.derived(name, args.map(only), 'call'));
}

export class UnknownCode {
  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly knowledge: Knowledge,
    private readonly deferred: DeferredCode,
    private readonly shadows: Shadows,
    private readonly globals: Globals,
  ) {}

  /** A function with no record may keep or change what it is given, and call the functions among it. */
  call(call: KernelCall): Value {
    const { interpreter, ledger } = this;
    const { machine } = interpreter;
    const { name, args, at } = call;
    const atoms = args.flat().map(({ atom }) => atom);
    if (conventions.locks.test(name))
      ledger.lockedUnseen = machine.logic.or(ledger.lockedUnseen, machine.path);
    if (conventions.unlocks.test(name))
      ledger.lose(ledger.locks.filter(({ handle }) => !isOwn(handle) || atoms.includes(handle)));
    const onlyNames = machine.run.actor.role === 'setup' && conventions.initialises.test(name);
    if (atoms.some(isClosure) && !machine.inKernelCode && !onlyNames)
      return interpreter.skip(
        at,
        `\`${name}\` is given a function, and it is not known whether it calls it`,
        args,
      );
    const tearsDown = conventions.tearsDown.test(name);
    const takesOver = tearsDown || conventions.takesOver.test(name);
    if (takesOver || !conventions.borrows.test(name)) {
      // A function keeps memory without saying so, but hardly a reference or an object of the kernel's.
      for (const value of args)
        ledger.loseReachable(
          value,
          'escaped',
          ({ thing }) => takesOver || thing.nature === 'memory',
        );
      for (const atom of atoms)
        if ((isOwn(atom) && !ledger.ownerOf(atom)) || (isReference(atom) && takesOver))
          ledger.expose(atom);
    }
    this.lend(call);
    return stableResult(interpreter, call);
  }

  /** A function of a package or file that could not be read. */
  callImported(call: KernelCall, specifier: string): Value {
    const { machine } = this.interpreter;
    // Shadow variables are found by number, so it needs no pointer to free them.
    this.shadows.loseTrack(only(machine.guess('an id')));
    const reason = `\`${call.name}\` is imported from '${specifier}', which the linter cannot read`;
    return this.interpreter.skip(call.at, reason, call.args);
  }

  /** A function of the patch gets this in a parameter that is not known. */
  lendToFunction(value: Value): void {
    this.ledger.loseReachable(value, 'escaped');
    for (const { atom } of value) if (isPlace(atom) && !atom.origin) atom.unset = 'unknown';
  }

  /** Lets a function fill the variables that it is given the addresses of, directly or in a table. */
  lend({ args, at }: KernelCall): void {
    const { machine, memory } = this.interpreter;
    for (const value of args) {
      const filled = new Map<Place, Guard>();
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
  }

  doubt(reach: Reach, at: SourceLocation): void {
    const { ledger, knowledge } = this;
    const { machine, memory } = this.interpreter;
    const names = [...reach.externals].filter((name) => knowledge.constant(name) === undefined);
    const before = new Map(
      [...ledger.holdings, ...ledger.locks].map((holding) => [holding, holding.escaped]),
    );
    const globals = names
      .filter((name) => !knowledge.record(name))
      .map((name) => memory.global(name, true));
    const atoms = new Set<Atom>([
      ...reach.atoms,
      ...globals,
      ...globals.map((place) => only(memory.contents(place))),
    ]);
    for (const atom of atoms) {
      const owner = ledger.ownerOf(atom);
      if (owner) ledger.lose([owner]);
      ledger.expose(atom);
      if (isPlace(atom) && atom.origin) this.globals.doubt(atom);
    }
    ledger.lose(ledger.locks.filter(({ handle, beside }) => atoms.has(beside?.handle ?? handle)));
    this.deferred.doubt((handle) => atoms.has(handle));
    for (const name of names) this.doubtCallOf(name);
    for (const [holding, escaped] of before)
      if (holding.escaped !== escaped) holding.skippedAt ??= machine.site(at);
    // A function that has been handed over may be called at any later time.
    const mayRelease = names.some(
      (name) => knowledge.record(name)?.releases ?? conventions.tearsDown.test(name),
    );
    if (mayRelease && [...reach.atoms].some(isClosure))
      for (const place of reach.variables) ledger.exposeVariable(place);
    for (const place of reach.writable) {
      const isFixed = ({ atom }: Value[number]): boolean =>
        isClosure(atom) || typeof atom === 'string' || (isPlace(atom) && !ledger.ownerOf(atom));
      if (place.unset === 'zero') place.unset = 'guess';
      if (place.value && !place.aggregate && place.key !== 'length' && !place.value.some(isFixed))
        memory.write(place, machine.guess(nameOf(place)), at);
    }
  }

  /** What a call can do with no pointer to anything of the patch's. */
  private doubtCallOf(name: string): void {
    const { ledger } = this;
    const { machine } = this.interpreter;
    const { acquires = [], releases = [], effect } = this.knowledge.record(name) ?? {};
    const released = ledger.ofKinds(releases.flatMap(({ kinds }) => kinds));
    ledger.lose(
      released.filter(
        ({ handle, result, acquisition }) =>
          acquisition?.alias ?? (result === undefined && !isOwn(handle)),
      ),
    );
    if (acquires.some(({ handle }) => handle === 'none')) ledger.expose(null);
    if (acquires.some(({ nature }) => nature === 'lock'))
      ledger.lockedUnseen = machine.logic.or(ledger.lockedUnseen, machine.path);
    if (effect?.does === 'shadow-free' || effect?.does === 'shadow-free-all')
      this.shadows.loseTrack(only(machine.guess('an id')));
    if (effect?.does === 'flush' && effect.target === undefined)
      this.deferred.doubt((_, kind) => kind === (effect.deferred ?? 'work'));
  }
}
