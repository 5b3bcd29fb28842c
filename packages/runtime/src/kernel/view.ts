import { messageOf } from '@klpkit/input';
import type { KernelView } from '@klpkit/sdk';
import type { Core } from './core.ts';
import type { Variable } from './module.ts';

/** Finds `name` or `module:name`, among globals and parameters. */
export function findVariable(core: Core, reference: string): Variable | undefined {
  const [name = '', object] = reference.split(':').reverse();
  for (const module of object === undefined ? core.modules.all() : [core.modules.named(object)]) {
    const variable = module?.variableNamed(name) ?? module?.parameters.get(name)?.variable;
    if (variable) return variable;
  }
  return undefined;
}

export function viewOf(core: Core): KernelView {
  const { modules, livepatch, ledger } = core;
  return {
    lsmod: () => [...modules.loaded.values()].map(({ name, references }) => ({ name, references })),
    patches: () =>
      livepatch.visible().map((patch) => ({
        name: patch.name,
        enabled: patch.enabled,
        transition: livepatch.transition?.patch === patch,
        patched: patch.objects.filter(({ patched }) => patched).map(({ name }) => name),
      })),
    held: () => [...ledger.holdings].map(({ resource }) => resource),
    get: <T>(reference: string) => findVariable(core, reference)?.value as T | undefined,
  };
}

/** Reports each invariant that has stopped holding since the last check. */
export function checkInvariants(core: Core, broken: Set<string>): void {
  for (const invariant of core.registry.invariants) {
    const { name, plugin } = invariant;
    let verdict: ReturnType<typeof invariant.check>;
    try {
      verdict = invariant.check(viewOf(core));
    } catch (error) {
      verdict = `its check (plugin "${plugin}") threw: ${messageOf(error)}`;
    }
    if (verdict !== false && typeof verdict !== 'string') broken.delete(name);
    else if (!broken.has(name)) {
      broken.add(name);
      const message = `invariant "${name}" does not hold${verdict ? `: ${verdict}` : ''}`;
      core.faults.report('invariant', message, { location: core.cpu.lastPatchLine });
    }
  }
}
