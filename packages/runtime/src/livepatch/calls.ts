// Calls to kernel functions by name, through the livepatch redirection.

import { InputError, didYouMean } from '@klpkit/input';
import type { FaultId } from '@klpkit/kernel-api';
import type { Blocking, KernelFunction } from '@klpkit/sdk';
import type { Livepatch } from './livepatch.ts';
import { closureOf, invoke } from '../loader/hooks.ts';
import type { Parts } from '../machine/machine.ts';
import type { Fault } from '../machine/events.ts';
import { freshObject } from '../machine/fresh.ts';
import { handToCaller } from '../machine/leaks.ts';
import type { FunctionSymbol, Module } from '../machine/module.ts';
import type { Task } from '../machine/task.ts';

export type CallParts = Parts<
  'scheduler' | 'events' | 'cpu' | 'modules' | 'ledger' | 'kernelObjects'
> & {
  readonly livepatch: Pick<Livepatch, 'redirects' | 'transition'>;
};

const FROM_ARGUMENTS: ReadonlySet<string> = new Set<FaultId>([
  'oops',
  'warn-on',
  'bad-release',
  'soft-lockup',
  'stack-overflow',
]);

export const OUTSIDE_TRANSITION = 'klp_get_prev_state is called outside a transition';
/** How V8 words a use of null. A field that a fresh object lacks is undefined. */
const USES_NULL = /properties of null|as it is null/;

/** What a task gets when it calls a function now. */
interface Target {
  fn: KernelFunction;
  module: Module;
  code: object;
}

function targetOf(parts: CallParts, symbol: FunctionSymbol, task: Task): Target {
  const { redirects, transition } = parts.livepatch;
  const func = redirects.route(symbol, task.patchState, transition?.patch);
  if (func) return { fn: func.replacement!, module: func.patch.module, code: func.replacement! };
  return { fn: symbol.body, module: symbol.module, code: symbol };
}

/** Finds `name`, `object:name` or `object:name,sympos`. */
export function findFunction(
  { modules: list }: Parts<'modules'>,
  reference: string,
): FunctionSymbol {
  const [, object, name = '', sympos] = /^(?:([^:]+):)?([^,]*)(?:,(\d+))?$/.exec(reference) ?? [];
  const module = object === undefined ? undefined : list.named(object);
  if (object !== undefined && !module) throw new InputError(`module ${object} is not loaded`);
  const modules = module ? [module] : list.all();
  const symbols =
    module?.functionsNamed(name) ?? modules.flatMap((each) => each.functionsNamed(name));
  if (symbols.length > 1 && sympos === undefined) {
    throw new InputError(
      `${symbols.length} functions are named ${name}; write OBJECT:${name},SYMPOS`,
    );
  }
  const symbol = symbols[Number(sympos ?? 1) - 1];
  if (symbol) return symbol;
  const known = modules.flatMap((each) => [...each.functionNames()]);
  throw new InputError(`no loaded object has a function ${reference}${didYouMean(name, known)}`);
}

/** The functions for which a task now gets a replacement, each with its shortest name for `findFunction`. */
export function replacedFunctions(
  parts: CallParts,
  task: Task,
): { symbol: FunctionSymbol; patch: Module; reference: string; fn: KernelFunction }[] {
  return parts.livepatch.redirects.symbols().flatMap((symbol) => {
    const { fn, code, module: patch } = targetOf(parts, symbol, task);
    if (code === symbol) return [];
    const { name, module } = symbol;
    const isUnique = parts.modules.all().flatMap((each) => each.functionsNamed(name)).length === 1;
    const sympos = module.functionsNamed(name).indexOf(symbol) + 1;
    return [{ symbol, patch, fn, reference: isUnique ? name : `${module.name}:${name},${sympos}` }];
  });
}

export function arityOf(fn: KernelFunction): number {
  return closureOf(fn)?.arity ?? fn.length;
}

/** Whether a call's first fault is one that fuller arguments would not have spared it. */
export function beginsWithMisuse(task: Task, [first]: readonly Fault[]): boolean {
  if (!first) return false;
  return (
    first.message === OUTSIDE_TRANSITION || (task.missedShadow && USES_NULL.test(first.message))
  );
}

/** Whether a call's faults may come only from its fresh objects being empty. */
export function lackedArguments(task: Task, faults: readonly Fault[]): boolean {
  return (
    task.guessed &&
    faults.some(({ rule }) => FROM_ARGUMENTS.has(rule)) &&
    !beginsWithMisuse(task, faults)
  );
}

export function dispatch(
  parts: CallParts,
  symbol: FunctionSymbol,
  args: unknown[],
): Blocking<unknown> {
  const task = parts.scheduler.current;
  const { fn, module, code } = targetOf(parts, symbol, task);
  parts.events.emit({
    type: 'call',
    task: task.name,
    object: symbol.module.name,
    function: symbol.name,
    runs: module.name,
  });
  return parts.cpu.inFrame(symbol.name, module, invoke(fn, undefined, args), code);
}

/** Calls a function that a module gave to the kernel, as work or a thread. If it is a symbol, patches apply. */
export function callGiven(
  parts: CallParts,
  module: Module,
  fn: KernelFunction,
  args: unknown[],
): Blocking<unknown> {
  const symbol = module.unloaded ? undefined : module.symbolOf(fn);
  return symbol ? dispatch(parts, symbol, args) : parts.cpu.call(module, fn, args);
}

function* callAndCollect(
  parts: CallParts,
  symbol: FunctionSymbol,
  args: unknown[],
): Blocking<unknown> {
  const result = yield* dispatch(parts, symbol, args);
  handToCaller(parts, parts.scheduler.current.request, [args, result]);
  return result;
}

/** The caller keeps its objects, and with them whatever a patch stores there. */
function keepArguments(
  { kernelObjects, modules }: CallParts,
  { name }: FunctionSymbol,
  args: readonly unknown[],
): void {
  if (args.length === 0 || modules.patches().length === 0) return;
  for (const [index, value] of args.entries())
    if (typeof value === 'object' && value !== null && !kernelObjects.has(value))
      kernelObjects.set(value, `argument ${index + 1} of ${name}`);
}

/**
 * A call on the user's behalf. It holds a reference on the function's module, and with no arguments
 * it passes a fresh object for each parameter. With `stay`, the task remains inside afterwards.
 */
export function* userCall(
  parts: CallParts,
  symbol: FunctionSymbol,
  given: unknown[],
  stay: boolean,
): Blocking<unknown> {
  const task = parts.scheduler.current;
  const { fn, module, code } = targetOf(parts, symbol, task);
  const args =
    given.length > 0 ? given : Array.from({ length: arityOf(fn) }, () => freshObject(task));
  task.guessed = false;
  task.arguments = args;
  keepArguments(parts, symbol, args);
  symbol.module.references++;
  const result = yield* parts.cpu.guard(`a call to ${symbol.name}`, () =>
    callAndCollect(parts, symbol, args),
  );
  if (stay)
    task.frames.push({ name: symbol.name, module, code, caller: undefined, pins: symbol.module });
  else symbol.module.references--;
  return result;
}
