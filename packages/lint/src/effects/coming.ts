// The callbacks of a module that is being loaded run before its own init.
import type { FunctionBehaviour, SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { ALWAYS, type Guard } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { type Place, isUnknown, nameOf } from '../analysis/values.ts';
import { objectOf } from '../findings/finding.ts';
import type { Globals } from './globals.ts';

/** Pointers that every module sees, and none owns. */
const NOT_OF_A_MODULE = /^(current|THIS_MODULE|init_\w+|\w+_kobj|system_\w*wq)$/;

function report(
  machine: SymbolicMachine,
  name: string,
  does: 'follows' | 'releases',
  at: SourceLocation,
  paths: Guard,
): void {
  const { actor } = machine.run;
  const site = machine.site(at);
  machine.journal.fault({
    group: `coming ${name}`,
    rank: 'use',
    guard: machine.within(paths),
    suspicion: { type: 'set-up-by-init' },
    explain: () => ({ type: 'module-not-ready', actor, at: site, name, does }),
  });
}

/** Reports following a pointer of the module's that was not tested. */
export function checkEarlyUse(
  machine: SymbolicMachine,
  globals: Globals,
  { pointer }: Place,
  at: SourceLocation,
): void {
  const variable = pointer?.source;
  if (!machine.run.isModuleComing || variable?.origin !== 'kernel' || variable.parent) return;
  if (variable.pointer || NOT_OF_A_MODULE.test(variable.name)) return;
  if (globals.mayBelongTo(variable, objectOf(machine.run.actor)!.name!))
    report(machine, nameOf(variable), 'follows', at, machine.unknowns.isNull(pointer!));
}

/** As `checkEarlyUse`, for the queue, work or lock that a kernel function is given. */
export function checkEarlyArguments(
  { machine, memory }: Interpreter,
  globals: Globals,
  { effect, acquires }: FunctionBehaviour,
  { args, at }: KernelCall,
): void {
  if (!machine.run.isModuleComing) return;
  const followed = [
    effect && 'queue' in effect ? effect.queue : undefined,
    effect && 'target' in effect ? effect.target : undefined,
    acquires?.[0]?.nature === 'lock' ? 0 : undefined,
  ];
  for (const { atom } of followed.flatMap((index) => args[index ?? -1] ?? []))
    if (isUnknown(atom)) checkEarlyUse(machine, globals, memory.objectOf(atom)!, at);
}

/** Reports taking back a registration that the module's init would have made. */
export function checkEarlyRelease(
  machine: SymbolicMachine,
  name: string,
  at: SourceLocation,
): void {
  if (machine.run.isModuleComing) report(machine, name, 'releases', at, ALWAYS);
}
