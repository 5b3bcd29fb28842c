import { messageOf } from '@klpkit/input';
import type { Invariant, KernelView } from '@klpkit/sdk';
import type { Livepatch } from '../livepatch/livepatch.ts';
import type { Parts } from '../machine/machine.ts';
import type { Variable } from '../machine/module.ts';

type ViewParts = Parts<'modules' | 'attributes' | 'ledger'> & { readonly livepatch: Livepatch };

/** Finds `name` or `module:name` among globals and parameters, or a field by its path under /sys. */
export function findVariable(
  parts: Parts<'modules' | 'attributes'>,
  reference: string,
): Variable | undefined {
  if (reference.startsWith('/')) return parts.attributes.get(reference);
  const [name = '', object] = reference.split(':').reverse();
  for (const module of object === undefined ? parts.modules.all() : [parts.modules.named(object)]) {
    const variable = module?.variableNamed(name) ?? module?.parameters.get(name)?.variable;
    if (variable) return variable;
  }
  return undefined;
}

export function viewOf(parts: ViewParts): KernelView {
  const { modules, livepatch, ledger } = parts;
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
    get: <T>(reference: string) => findVariable(parts, reference)?.value as T | undefined,
  };
}

/** Reports each invariant that has stopped holding since the last check. */
export function checkInvariants(
  parts: ViewParts & Parts<'faults' | 'cpu'>,
  invariants: readonly (Invariant & { plugin: string })[],
  broken: Set<string>,
): void {
  for (const invariant of invariants) {
    const { name, plugin } = invariant;
    let verdict: ReturnType<typeof invariant.check>;
    try {
      verdict = invariant.check(viewOf(parts));
    } catch (error) {
      verdict = `its check (plugin "${plugin}") threw: ${messageOf(error)}`;
    }
    if (verdict !== false && typeof verdict !== 'string') broken.delete(name);
    else if (!broken.has(name)) {
      broken.add(name);
      const message = `invariant "${name}" does not hold${verdict ? `: ${verdict}` : ''}`;
      parts.faults.report('invariant', message, {
        subject: name,
        location: parts.cpu.lastPatchLine,
      });
    }
  }
}
