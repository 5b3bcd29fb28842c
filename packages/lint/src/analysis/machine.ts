import type { Event } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import type { SourceLocation } from '@klpkit/sdk';
import type { Program } from '../ir.ts';
import { Journal, type Run, type Step } from './journal.ts';
import { ALWAYS, BudgetExceeded, type Guard, Logic, NEVER } from './logic.ts';
import { Unknowns } from './unknowns.ts';
import { type Atom, type External, NOTHING, type Option, type Value, just } from './values.ts';

/** What all programs of one front end have in common. */
export type Traits = Pick<
  Program,
  'library' | 'callbackArgument' | 'replacementsAreCopies' | 'stringsArePointers'
>;

const MAX_FAILURES_OF_A_CALL = 8;
const MAX_STEPS = 3_000_000;

/**
 * Runs all paths at once. There is one store, whose values say what they are on each path, and
 * `path` says which paths the code now running is on.
 */
export class SymbolicMachine {
  readonly traits: Traits;

  /** Otherwise a counter that can have many values becomes a guess, and `blurred` is set. */
  readonly exactCounters: boolean;
  blurred = false;
  readonly logic = new Logic();
  readonly unknowns = new Unknowns(this.logic, () => this.tick());
  readonly journal = new Journal(this.logic, () => this.tick());
  path: Guard = ALWAYS;
  run: Run = {
    actor: { role: 'setup' },
    slept: NEVER,
    guard: ALWAYS,
    failed: NEVER,
    age: 0,
    returns: [],
  };
  /** The calls in progress in this run, outermost first. */
  callSites: SourceLocation[] = [];
  /** Set inside `stop_machine`, a timer or the like. */
  atomic: { name: string; at: SourceLocation } | undefined;
  /** Counts changes to what is held or queued, locks apart. */
  effects = 0;

  private readonly externals = new Map<string, External>();
  private time = 0;
  private steps = 0;

  constructor(traits: Traits, exactCounters: boolean) {
    this.exactCounters = exactCounters;
    this.traits = traits;
  }

  tick(): number {
    return ++this.time;
  }

  spend(): void {
    if (++this.steps > MAX_STEPS) throw new BudgetExceeded();
  }

  external(name: string): External {
    if (!this.externals.has(name))
      this.externals.set(name, { kind: 'external', id: this.tick(), name });
    return this.externals.get(name)!;
  }

  /** Library code has no file, so what it does is put down to its caller. */
  site(at: SourceLocation): SourceLocation {
    return at.file ? at : (this.callSites.findLast((site) => site.file) ?? at);
  }

  step(at: SourceLocation, guard: Guard = this.path): Step {
    return { guard, at: this.site(at), run: this.run, time: this.tick() };
  }

  event(event: Event, guard: Guard = ALWAYS): void {
    this.journal.events.push({ guard: this.within(guard), event, time: this.tick() });
  }

  /** The calls that led to a place in this run, as a key. */
  routeTo(at: SourceLocation): string {
    return [...this.callSites.slice(1), at].map(locationKey).join(' ');
  }

  /** The paths on which a call that can fail does. In a long loop, only its first rounds do. */
  mayFail(name: string, at: SourceLocation, cause: 'failure' | 'input' = 'failure'): Guard {
    const failures = (this.run.failures ??= new Map());
    const route = this.routeTo(at);
    const count = failures.get(route) ?? 0;
    if (count === MAX_FAILURES_OF_A_CALL) return NEVER;
    failures.set(route, count + 1);
    const fails = this.logic.choose(cause);
    this.event({ type: 'call-fails', name, line: at.line }, fails);
    return fails;
  }

  /** The current paths that are also in `guard`. */
  within(guard: Guard): Guard {
    return this.logic.and(this.path, guard);
  }

  /** Whether the code now running is the kernel's own, copied into a replacement. */
  get inKernelCode(): boolean {
    return this.run.actor.role === 'replacement' && Boolean(this.traits.replacementsAreCopies);
  }

  atomically(context: SymbolicMachine['atomic'], action: () => Value): Value {
    const outer = this.atomic;
    this.atomic = context;
    const result = action();
    this.atomic = outer;
    return result;
  }

  guess(name: string): Value {
    return just(this.unknowns.fresh(name, 'guess'));
  }

  /** Warns that code was skipped. It may have done anything, so no error may rest on what follows. */
  giveUp(at: SourceLocation, reason: string): Value {
    this.journal.notFollowed(this.site(at), reason);
    this.journal.tainted = this.logic.or(this.journal.tainted, this.path);
    return this.guess('code that was not followed');
  }

  /** Runs each side on its share of the current paths, and joins them. */
  branch(test: Guard, then: () => Value | void, otherwise?: () => Value | void): Value {
    const { logic, path } = this;
    const taken = logic.and(path, test);
    if (taken === NEVER) return otherwise?.() ?? NOTHING;
    if (taken === path) return then() ?? NOTHING;
    const skipped = logic.without(path, test);
    const { anchor } = logic;
    if (logic.causes[logic.top(test)] === 'input') logic.anchor = logic.top(test);
    this.path = taken;
    const first = then() ?? NOTHING;
    const afterFirst = this.path;
    this.path = skipped;
    const second = otherwise?.() ?? NOTHING;
    logic.anchor = anchor;
    if (afterFirst === NEVER) return second;
    const secondEnded = this.path === NEVER;
    this.path =
      afterFirst === taken && this.path === skipped ? path : logic.or(afterFirst, this.path);
    return secondEnded ? first : this.select(test, first, second);
  }

  /** Runs `action` for each thing that a value can be, on the paths where it is that. */
  each(value: Value, action: (atom: Atom) => Value | void): Value {
    if (value.length === 1) return action(value[0]!.atom) ?? NOTHING;
    const { logic, path } = this;
    const results: Option[] = [];
    let after = path;
    for (const { guard, atom } of value) {
      const before = (this.path = logic.and(path, guard));
      if (before === NEVER) continue;
      this.spend();
      const result = action(atom) ?? NOTHING;
      if (this.path !== before) after = logic.select(guard, this.path, after);
      if (this.path !== NEVER) results.push(...this.restrict(result, guard));
    }
    this.path = after;
    return this.merge(results);
  }

  /** The paths on which a value passes a test. */
  where(value: Value, test: (atom: Atom) => Guard | boolean): Guard {
    let result = NEVER;
    for (const { guard, atom } of value)
      result = this.logic.or(result, this.logic.and(guard, Number(test(atom))));
    return result;
  }

  select(test: Guard, then: Value, otherwise: Value): Value {
    if (test === ALWAYS || then === otherwise) return then;
    if (test === NEVER) return otherwise;
    const rest = otherwise.map(({ guard, atom }) => ({
      guard: this.logic.without(guard, test),
      atom,
    }));
    return this.merge([...this.restrict(then, test), ...rest]);
  }

  boolean(test: Guard): Value {
    return this.narrow(this.select(test, just(true), just(false)));
  }

  restrict(value: Value, to: Guard): Option[] {
    return value.map(({ guard, atom }) => ({ guard: this.logic.and(guard, to), atom }));
  }

  /** Drops what a value cannot be on the current paths. */
  narrow(value: Value): Value {
    if (value.length === 1) return value;
    const possible = value.filter(({ guard }) => this.within(guard) !== NEVER);
    return possible.length > 1 ? possible : just(possible[0]?.atom);
  }

  merge(options: readonly Option[]): Value {
    const guards = new Map<Atom, Guard>();
    for (const { guard, atom } of options)
      if (guard !== NEVER) guards.set(atom, this.logic.or(guards.get(atom) ?? NEVER, guard));
    const merged: Option[] = [];
    guards.forEach((guard, atom) => merged.push({ guard, atom }));
    return merged.length > 1 ? merged : just(merged[0]?.atom);
  }
}
