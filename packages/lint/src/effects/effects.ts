import type { FunctionBehaviour, FunctionEffect } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  NOTHING,
  type Value,
  isClosure,
  isPlace,
  isUnknown,
  just,
  only,
} from '../analysis/values.ts';
import { isUndoing } from '../findings/finding.ts';
import type { Accounts } from './accounts.ts';
import type { DeferredCode } from './deferred.ts';
import type { FailedResults } from './failed-results.ts';
import type { Globals } from './globals.ts';
import type { Layouts } from './layouts.ts';
import { type Lists, containerOf } from './lists.ts';
import { applyToMemory } from './memory-effects.ts';
import type { Holding, PathLedger } from './path-ledger.ts';
import type { Shadows } from './shadows.ts';
import type { States } from './states.ts';
import type { Tunables } from './tunables.ts';
import { type UnknownCode, stableResult } from './unknown-code.ts';

/** The parts of the kernel that effects act on. */
export interface Subsystems {
  readonly interpreter: Interpreter;
  readonly ledger: PathLedger;
  readonly accounts: Accounts;
  readonly deferred: DeferredCode;
  readonly shadows: Shadows;
  readonly states: States;
  readonly lists: Lists;
  readonly globals: Globals;
  readonly tunables: Tunables;
  readonly unknownCode: UnknownCode;
  readonly failures: FailedResults;
  readonly layouts: Layouts;
}

type Of<Does> = Extract<FunctionEffect, { does: Does }>;

const MAX_ERRNO = 4095;

/** `taken` is what the same call has acquired. Undefined if the effect says nothing of the result. */
export function applyEffect(
  kernel: Subsystems,
  { effect, returns }: FunctionBehaviour,
  call: KernelCall,
  taken: readonly Holding[],
): Value | undefined {
  if (!effect) return undefined;
  const { interpreter, shadows, states, deferred, ledger } = kernel;
  const { machine, operators, memory } = interpreter;
  const { name, args, at } = call;
  const arg = (index: number | undefined): Value => args[index ?? -1] ?? NOTHING;
  const each = (index: number | undefined, action: (atom: Atom) => void): undefined =>
    void machine.each(arg(index), action);
  const fresh = (): Value =>
    just(machine.unknowns.fresh(`${name}()`, 'data', returns?.min, returns?.max));
  switch (effect.does) {
    case 'poll':
      return fresh();
    case 'return-argument':
      return arg(effect.argument);
    case 'warn':
      if (isUndoing(machine.run.actor))
        trustAssertion(interpreter, operators.truth(arg(effect.argument)));
      return call.discarded ? NOTHING : machine.boolean(operators.truth(arg(effect.argument)));
    case 'halt':
      machine.path = machine.logic.without(
        machine.path,
        effect.argument === undefined ? ALWAYS : operators.truth(arg(effect.argument)),
      );
      return NOTHING;
    case 'is-error': {
      kernel.failures.testAsError(arg(0), effect.orNull);
      const isError = machine.logic.and(
        operators.compare('<', arg(0), just(0)),
        operators.compare('>=', arg(0), just(-MAX_ERRNO)),
      );
      return machine.boolean(
        effect.orNull
          ? machine.logic.or(isError, machine.logic.not(operators.truth(arg(0))))
          : isError,
      );
    }
    case 'read':
    case 'write':
    case 'add':
    case 'format':
    case 'compare':
      return applyToMemory(interpreter, kernel.globals, effect, call);
    case 'fill':
    case 'copy':
      for (const { atom, guard } of args.slice(0, 2).flat())
        if (isPlace(atom))
          machine.branch(guard, () =>
            kernel.layouts.useWhole(atom, name.startsWith('mem') ? args[2] : undefined, at),
          );
      return applyToMemory(interpreter, kernel.globals, effect, call);
    case 'call':
      if (effect.repeats) kernel.unknownCode.lendToFunction(arg(effect.data));
      return callGiven(interpreter, effect, call);
    case 'define':
    case 'define-deferred':
      return machine.each(
        effect.target === undefined ? just({ ...memory.place(''), at }) : arg(effect.target),
        (handle) => {
          if (effect.does === 'define-deferred')
            deferred.define(effect.deferred, handle, arg(effect.function), at);
          else if (effect.count !== undefined)
            kernel.accounts.capacities.set(handle, only(arg(effect.count)) ?? 1);
          return just(handle);
        },
      );
    case 'queue':
      return queue(kernel, effect, call, taken);
    case 'cancel':
      return machine.each(arg(effect.target), (handle) =>
        asFlag(interpreter, call, deferred.cancel(handle, call, effect)),
      );
    case 'is-pending':
      return machine.each(arg(effect.target), (handle) =>
        machine.boolean(deferred.pending(handle)),
      );
    case 'flush':
      if (effect.deferred) deferred.flushKind(effect.deferred, call);
      else if (effect.target === undefined)
        each(effect.queue, (handle) => deferred.flushQueue(handle, call));
      else each(effect.target, (handle) => deferred.flush(handle, call));
      return fresh();
    case 'stop-thread':
      each(effect.target, (handle) => deferred.stopThread(handle, call));
      return fresh();
    case 'should-stop':
      return machine.boolean(deferred.shouldStop());
    case 'complete':
      return each(effect.target, (handle) => deferred.complete(handle));
    case 'wait-for-completion':
      each(effect.target, (handle) => deferred.waitForCompletion(handle, call));
      return fresh();
    case 'is-held':
      return machine.each(arg(0), (handle) => {
        const held = ledger.heldBy(ledger.locks.filter((lock) => lock.handle === handle));
        return machine.boolean(machine.logic.or(held, machine.logic.choose('input')));
      });
    case 'borrow':
      kernel.unknownCode.lend(call);
      return undefined;
    case 'publish':
      kernel.tunables.publish(arg(effect.table), call, taken);
      return undefined;
    case 'container':
      return containerOf(interpreter, call);
    case 'list':
      return kernel.lists.apply(effect, call, () => stableResult(interpreter, call));
    case 'collection': {
      const collection = stableResult(interpreter, call);
      const length = only(memory.get(memory.objectOf(only(collection))!, 'length'));
      if (isUnknown(length)) length.min = Math.min(effect.least, length.max);
      return collection;
    }
    case 'shadow-get':
      return shadows.get(call);
    case 'shadow-alloc':
    case 'shadow-get-or-alloc':
      return shadows.allocate(call, effect.does === 'shadow-get-or-alloc', effect.template);
    case 'shadow-free':
      return shadows.free(call);
    case 'shadow-free-all':
      return shadows.freeAll(call);
    case 'get-state':
      return machine.each(arg(args.length - 1), (id) => states.own(id));
    case 'get-previous-state':
      return machine.each(arg(0), (id) => states.previous(id, call));
    case 'symbol-address':
      return machine.each(arg(0), (symbol) =>
        just(
          typeof symbol === 'string'
            ? memory.global(symbol, true)
            : machine.unknowns.derived('a symbol', [symbol], 'call'),
        ),
      );
    case 'link-variable':
    case 'link-function':
    case 'parameter':
      return machine.each(arg(0), (symbol) =>
        typeof symbol === 'string'
          ? link(kernel, effect.does, symbol, call)
          : machine.guess('a symbol whose name is computed'),
      );
  }
}

/** Clean-up that bails out at a `WARN_ON` about the kernel's state is taken at its word that it will not. */
function trustAssertion({ machine }: Interpreter, warns: Guard): void {
  const { logic, journal } = machine;
  const holdsElsewhere = logic.or(warns, logic.not(machine.path));
  const surely = logic.forAll(holdsElsewhere, (choice) => logic.causes[choice] === 'input');
  journal.exclude(logic.without(machine.within(warns), surely));
}

/** The timer functions return 0 or 1, and the others a boolean. */
function asFlag({ machine }: Interpreter, { name, discarded }: KernelCall, guard: Guard): Value {
  if (discarded) return NOTHING;
  return name.includes('timer')
    ? machine.narrow(machine.select(guard, just(1), just(0)))
    : machine.boolean(guard);
}

/** A function that is called any number of times is followed for one call, or none. */
function callGiven(
  interpreter: Interpreter,
  effect: Of<'call'>,
  { args, at }: KernelCall,
): Value | undefined {
  const { machine } = interpreter;
  const callee = args[effect.function] ?? NOTHING;
  const data = args[effect.data ?? -1] ?? NOTHING;
  const run = (given: Value[]): Value => {
    const call = (): Value =>
      machine.each(callee, (atom) => interpreter.callIfSet(atom, given, at));
    return effect.atomic ? machine.atomically({ name: effect.atomic, at }, call) : call();
  };
  if (!effect.repeats)
    return machine.merge(run([data]).map(({ guard, atom }) => ({ guard, atom: atom ?? 0 })));

  const parameters = callee.map(({ atom }) => atom).find(isClosure)?.node.parameters ?? [];
  const given = parameters.map(({ name }) => machine.guess(name));
  if (parameters.length > 0) machine.branch(machine.logic.choose('guess'), () => void run(given));
  return undefined;
}

function link(
  { interpreter, globals, tunables }: Subsystems,
  does: FunctionEffect['does'],
  name: string,
  call: KernelCall,
): Value {
  const { machine, memory } = interpreter;
  if (does === 'link-function') return just(machine.external(name));
  if (does === 'parameter') {
    const parameter = memory.object({ value: just(machine.unknowns.derived(name, [])) });
    const options = only(call.args[2]);
    if (isPlace(options) && only(memory.get(options, 'writable')) === true)
      tunables.add(memory.field(parameter, 'value'), name, call);
    return just(parameter);
  }
  const global = memory.global(name);
  const module = only(call.args[1]);
  if (typeof module === 'string') globals.belongsTo(global, module);
  globals.markShared(global);
  return just(
    Object.assign(memory.global(`&${name}`), { name, fields: new Map([['value', global]]) }),
  );
}

function queue(
  { interpreter, deferred }: Subsystems,
  effect: Of<'queue'>,
  call: KernelCall,
  taken: readonly Holding[],
): Value {
  const { machine } = interpreter;
  const { name, args, at } = call;
  const [workqueue, body, target] = [effect.queue, effect.function, effect.target].map(
    (index) => args[index ?? -1],
  );
  machine.each(workqueue ?? NOTHING, (atom) =>
    isPlace(atom) ? interpreter.touch(atom, at) : undefined,
  );
  const made = taken[0]?.result;
  return machine.each(made ? just(made) : (target ?? body ?? NOTHING), (handle) => {
    if (body)
      deferred.define(effect.deferred, handle, isClosure(handle) ? just(handle) : body, at, target);
    const pending = call.discarded ? NEVER : deferred.pending(handle);
    deferred.queue(effect.deferred, handle, at, workqueue);
    if (effect.deferred === 'thread') return just(machine.unknowns.fresh(`${name}()`, 'data', 1));
    return asFlag(
      interpreter,
      call,
      effect.deferred === 'timer' ? pending : machine.logic.not(pending),
    );
  });
}
