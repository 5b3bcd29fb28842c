import { type Guard, NEVER } from '../analysis/logic.ts';
import { Reach } from '../analysis/reach.ts';
import { type Place, type Value, isClosure, just, only } from '../analysis/values.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import type { Hook, ObjectShape, PatchShape } from './shape.ts';

interface Replacement {
  object: ObjectShape;
  hook: Hook;
  replaces: string;
  parameters: string[];
  /** What its last run read, if that run changed nothing. */
  idle?: Place[];
}

const MAX_FREELY_RUNNING = 4;
/** A copy that names more of the kernel costs too much to follow for a pointer in an object. */
const MAX_NAMES_FOR_A_WARNING = 40;

/** Calls a patch's replacement functions, as other tasks may at any time. */
export class Replacements {
  private readonly kernel: AbstractKernel;
  private readonly replacements: Replacement[] = [];

  constructor(kernel: AbstractKernel, patch: PatchShape) {
    this.kernel = kernel;
    const matters = kernel.interpreter.machine.traits.replacementsAreCopies
      ? relevanceTest(kernel, patch)
      : () => true;
    for (const object of patch.objects) {
      const seen = new Map<unknown, Hook>();
      for (const { hook } of object.funcs) {
        const closure = hook?.code.map(({ atom }) => atom).find(isClosure);
        if (hook?.actor.role !== 'replacement' || !closure) continue;
        const twin = seen.get(only(hook.code));
        if (twin) hook.calls = twin.calls;
        if (twin || !matters(hook.code)) continue;
        if (hook.code.length === 1) seen.set(closure, hook);
        const parameters = closure.node.parameters.map(
          ({ name }, index) => name || `argument ${index + 1}`,
        );
        this.replacements.push({ object, hook, replaces: hook.actor.replaces, parameters });
      }
    }
  }

  /** Whether so many have effects that they get a turn only once in each phase of the patch's life. */
  get areMany(): boolean {
    return this.replacements.filter(({ idle }) => !idle).length > MAX_FREELY_RUNNING;
  }

  /** Lets each replacement run now, or not, on the paths where calls of its function reach it. */
  offerTurn(isReached: (object: ObjectShape, name: string) => Guard): void {
    const { machine } = this.kernel.interpreter;
    for (const replacement of this.replacements) {
      const { idle, object, replaces } = replacement;
      // If all it read is the same on every path, another run would only repeat the last.
      const wouldRepeat = idle?.every((place) => (place.value?.length ?? 1) === 1);
      const reached = wouldRepeat ? NEVER : isReached(object, replaces);
      if (machine.within(reached) === NEVER) continue;
      machine.branch(machine.logic.and(reached, machine.logic.choose('event')), () =>
        this.run(replacement),
      );
    }
  }

  private run(replacement: Replacement): void {
    const { machine, memory } = this.kernel.interpreter;
    const { hook, parameters } = replacement;
    const before = { effects: machine.effects, changes: memory.changed.length };
    const reads = (memory.reads = new Set<Place>());
    machine.event({ type: 'runs', actor: hook.actor });
    const args = parameters.map((name) => just(machine.unknowns.fresh(name, 'caller')));
    const { run } = this.kernel.runner.run(hook, hook.code, args);
    memory.reads = undefined;
    const isOlder = (place: Place): boolean => place.age < run.age;
    const changesPatch = memory.changed
      .slice(before.changes)
      .some((place) => isOlder(place) && !place.origin);
    const isIdle = machine.effects === before.effects && !changesPatch;
    replacement.idle = isIdle ? [...reads].filter(isOlder) : undefined;
  }
}

/**
 * A copy of a kernel function keeps the kernel's own books. It
 * matters only if it shares data with the callbacks, or leaves something behind for later.
 */
function relevanceTest(
  { knowledge, modules }: AbstractKernel,
  patch: PatchShape,
): (code: Value) => boolean {
  const isDiff = Boolean(modules.running.program.changedFunctions);
  const callbacks = patch.objects.flatMap((object) => Object.values(object.callbacks));
  const shared = new Reach(true).addValues(callbacks.map(({ code }) => code)).variables;
  return (code) => {
    const { variables, externals, givenFunctions, givenAddresses, storesAddressIn } = new Reach(
      true,
    ).addValues([code]);
    const records = [...externals].flatMap((name) => knowledge.record(name) ?? []);
    // Work that runs the kernel's own code can outlive the patch.
    const defersOwnCode =
      variables.size > 0 || [...givenFunctions].some((name) => knowledge.record(name)?.effect);
    const storesOwnAddress =
      storesAddressIn.has('global') ||
      (storesAddressIn.has('object') && externals.size <= MAX_NAMES_FOR_A_WARNING) ||
      [...givenAddresses].some((name) => knowledge.record(name)?.effect?.does === 'write');
    return (
      (storesOwnAddress && !isDiff) ||
      records.some(({ effect }) => /^(shadow-|get-)/.test(effect?.does ?? '')) ||
      (defersOwnCode && records.some(({ effect }) => effect?.does === 'queue')) ||
      (variables.size > 0 && records.some(({ acquires }) => acquires)) ||
      [...variables].some((variable) => shared.has(variable))
    );
  };
}
