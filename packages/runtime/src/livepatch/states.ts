import type { KlpState, StateDeclaration } from '@klpkit/sdk';
import { defineAccessor } from '../machine/accessors.ts';
import type { Parts } from '../machine/machine.ts';
import type { Module } from '../machine/module.ts';
import { STATE } from '../machine/state.ts';
import { Oops } from '../machine/task.ts';
import type { Patch } from './patch.ts';

/** A state lives in its patch's memory, so a successor must copy `data` and not keep the state. */
export function createState(
  { cpu, layouts }: Parts<'cpu' | 'layouts'>,
  module: Module,
  { id, version }: StateDeclaration,
): KlpState {
  let data: unknown = null;
  const touch = (): void => {
    if (!module.unloaded) return;
    cpu.die(
      new Oops(
        'use-after-free',
        `use after free: system state ${id} belongs to ${module.name}, which is unloaded`,
      ),
    );
  };
  const state = {
    id,
    version,
    [STATE]: (): unknown[] => [module, id, module.unloaded ? null : data],
  };
  defineAccessor(state, 'data', {
    read() {
      touch();
      layouts.guard(data, { kind: 'system state', id });
      return data;
    },
    write(value) {
      touch();
      data = value;
    },
  });
  return state as typeof state & KlpState;
}

export function stateOf(owner: { states: readonly KlpState[] }, id: number): KlpState | null {
  return owner.states.find((state) => state.id === id) ?? null;
}

/** Why a patch cannot be loaded over the installed ones, if it cannot. */
export function incompatibility(patch: Patch, installed: readonly Patch[]): string | undefined {
  for (const older of installed) {
    for (const { id, version } of older.states) {
      const own = stateOf(patch, id);
      if (own ? own.version >= version : !patch.replace) continue;
      return `${older.name} has system state ${id} at version ${version}, and ${patch.name} ${own ? `has only version ${own.version}` : 'would replace it without declaring that state'}`;
    }
  }
  return undefined;
}
