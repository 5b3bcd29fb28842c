import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  NOTHING,
  type Value,
  isClosure,
  isPlace,
  just,
  only,
} from '../analysis/values.ts';
import type { Effect } from '../knowledge.ts';
import { type Globals, UNDOING_ROLES } from './globals.ts';
import { containerOf, type Lists } from './lists.ts';
import { applyToMemory } from './memory-effects.ts';
import type { Resources } from './resources.ts';
import type { Shadows } from './shadows.ts';
import type { States } from './states.ts';
import type { Tasks } from './tasks.ts';

/** The parts of the kernel that effects act on. */
export interface Subsystems {
  readonly interpreter: Interpreter;
  readonly resources: Resources;
  readonly tasks: Tasks;
  readonly shadows: Shadows;
  readonly states: States;
  readonly lists: Lists;
  readonly globals: Globals;
  /** Has the kernel call `code` at any time while `handle` is held. */
  subscribe(handle: Atom, code: Value): void;
  /** Lets an unknown function change what its arguments point at. */
  lend(call: KernelCall): Value;
  /** Has the kernel call `code` now. */
  notify(handle: Atom, code: Value): void;
}

type Of<Does> = Extract<Effect, { does: Does }>;

const MAX_ERRNO = 4095;

/** The result of a function that always gives the same answer to the same question. */
export function stableResult({ machine }: Interpreter, { name, args }: KernelCall): Value {
  if (args.some((value) => value.length > 1))
    return just(machine.unknowns.fresh(`${name}()`, 'call'));
  return just(machine.unknowns.derived(name, args.map(only), 'call'));
}

/** `acquired` is the result of the same call, if it also took a resource. */
export function applyEffect(
  kernel: Subsystems,
  effect: Effect,
  call: KernelCall,
  acquired?: Value,
): Value {
  const { interpreter, shadows, states } = kernel;
  const { machine, operators } = interpreter;
  const { name, args, at } = call;
  const arg = (index: number | undefined): Value => args[index ?? -1] ?? NOTHING;
  switch (effect.does) {
    case 'nothing':
      return effect.returns === undefined && !call.discarded
        ? stableResult(interpreter, call)
        : just(effect.returns);
    case 'poll':
      return just(machine.unknowns.fresh(`${name}()`, 'data'));
    case 'return-argument':
      return arg(effect.argument);
    case 'test':
      if (machine.isC && UNDOING_ROLES.has(machine.run.role))
        trustAssertion(interpreter, operators.truth(arg(effect.argument)));
      return call.discarded ? NOTHING : machine.boolean(operators.truth(arg(effect.argument)));
    case 'halt':
      machine.path = machine.logic.without(
        machine.path,
        args.length > 0 ? operators.truth(arg(0)) : ALWAYS,
      );
      return NOTHING;
    case 'is-error': {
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
    case 'fill':
    case 'copy':
    case 'format':
    case 'compare':
      return applyToMemory(interpreter, effect, call);
    case 'call': {
      const run = (): Value => interpreter.call(arg(effect.function), [arg(effect.data)], at);
      const result = effect.atomic ? machine.atomically({ name: effect.atomic, at }, run) : run();
      return machine.merge(result.map(({ guard, atom }) => ({ guard, atom: atom ?? 0 })));
    }
    case 'define':
    case 'define-task':
      return machine.each(
        effect.target === undefined
          ? just({ ...interpreter.memory.place(''), at })
          : arg(effect.target),
        (handle) => {
          if (effect.does === 'define-task')
            kernel.tasks.define(effect.task, handle, arg(effect.function), at);
          else if (effect.count !== undefined)
            kernel.resources.accounts.capacities.set(handle, only(arg(effect.count)));
          return just(handle);
        },
      );
    case 'queue':
      return queue(kernel, effect, call, acquired);
    case 'cancel':
    case 'pending':
      return machine.each(arg(effect.target), (handle) => {
        const pending = call.discarded ? NEVER : kernel.tasks.pending(handle);
        if (effect.does === 'cancel') kernel.tasks.cancel(handle, at, effect.forGood);
        return asFlag(interpreter, name, pending);
      });
    case 'flush':
      if (effect.tasks) kernel.tasks.flushKinds(effect.tasks, at);
      else if (effect.target === undefined)
        machine.each(arg(effect.queue), (handle) => kernel.tasks.flushQueue(handle, at));
      else machine.each(arg(effect.target), (handle) => kernel.tasks.flush(handle, at));
      return just(machine.unknowns.fresh(`${name}()`, 'data'));
    case 'call-field':
      return machine.each(arg(0), (handle) => {
        if (!isPlace(handle) || handle.origin) return just(0);
        const code = interpreter.memory.get(handle, effect.field);
        if (effect.whileHeld) kernel.subscribe(handle, code);
        else kernel.notify(handle, code);
        return just(0);
      });
    case 'is-held':
      return machine.each(arg(0), (handle) =>
        machine.boolean(
          machine.logic.or(kernel.resources.accounts.held(handle), machine.logic.choose('input')),
        ),
      );
    case 'borrow':
      return kernel.lend(call);
    case 'container':
      return containerOf(interpreter, call);
    case 'list':
      return kernel.lists.apply(effect, call, () => stableResult(interpreter, call));
    case 'shadow-get':
      return shadows.get(call);
    case 'shadow-alloc':
    case 'shadow-get-or-alloc':
      return shadows.allocate(call, effect.does === 'shadow-get-or-alloc');
    case 'shadow-free':
      return shadows.free(call);
    case 'shadow-free-all':
      return shadows.freeAll(call);
    case 'get-state':
      return machine.each(arg(args.length - 1), (id) => states.own(id));
    case 'get-previous-state':
      return machine.each(arg(0), (id) => states.previous(id));
    case 'kernel-variable':
    case 'kernel-function':
    case 'parameter':
      return machine.each(arg(0), (symbol) => link(kernel, effect.does, symbol, only(arg(1))));
  }
}

/** Clean-up that bails out at a `WARN_ON` about the kernel's state is taken at its word that it will not. */
function trustAssertion({ machine }: Interpreter, warns: Guard): void {
  const { logic, journal } = machine;
  const holdsElsewhere = logic.or(warns, logic.not(machine.path));
  const surely = logic.forAll(holdsElsewhere, (choice) => logic.causes[choice] === 'input');
  journal.tainted = logic.or(journal.tainted, logic.without(machine.within(warns), surely));
}

/** The timer functions return 0 or 1, and the others a boolean. */
const asFlag = ({ machine }: Interpreter, name: string, guard: Guard): Value =>
  /^(?!timer_pending).*timer/.test(name)
    ? machine.narrow(machine.select(guard, just(1), just(0)))
    : machine.boolean(guard);

function link(
  { interpreter, globals }: Subsystems,
  does: Effect['does'],
  name: Atom,
  module: Atom,
): Value {
  const { machine, memory } = interpreter;
  if (typeof name !== 'string' && machine.isC)
    return just(machine.unknowns.derived('symbol', [name], 'call'));
  if (typeof name !== 'string') return machine.guess('a symbol whose name is computed');
  if (does === 'kernel-function') return just(machine.external(name));
  if (does === 'parameter')
    return just(memory.object({ value: just(machine.unknowns.derived(name, [])) }));
  const global = memory.global(name);
  if (machine.isC) return just(global);
  if (typeof module === 'string') globals.belongsTo(global, module);
  const link = memory.global(`&${name}`);
  link.name = name;
  link.fields = new Map([['value', global]]);
  return just(link);
}

function queue(
  { interpreter, tasks }: Subsystems,
  effect: Of<'queue'>,
  { name, args, at, discarded }: KernelCall,
  acquired?: Value,
): Value {
  const { machine } = interpreter;
  const workqueue = args[effect.queue ?? -1];
  const body = args[effect.function ?? -1];
  const target = args[effect.target ?? -1];
  for (const { atom } of workqueue ?? [])
    if (isPlace(atom))
      machine.branch(
        machine.where(workqueue!, (other) => other === atom),
        () => interpreter.touch(atom, at),
      );
  return machine.each(acquired ?? target ?? body ?? NOTHING, (handle) => {
    if (body)
      tasks.define(effect.task, handle, isClosure(handle) ? just(handle) : body, at, target);
    const pending = discarded ? NEVER : tasks.pending(handle);
    tasks.queue(effect.task, handle, at, workqueue);
    if (effect.task === 'thread') return just(machine.unknowns.fresh(`${name}()`, 'data', 1));
    return asFlag(
      interpreter,
      name,
      effect.task === 'timer' ? pending : machine.logic.not(pending),
    );
  });
}
