import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';
import { type Step, deedOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard } from '../analysis/logic.ts';
import type { Write } from '../analysis/memory.ts';
import { type Atom, type Place, isOwn, isUnknown, only, rootOf } from '../analysis/values.ts';
import { isUndoing } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import type { Globals } from './globals.ts';
import { type PatchModule, type PatchModules, partOf } from './patch-modules.ts';
import type { PathLedger } from './path-ledger.ts';
import { globalOf } from './restoration.ts';

/** `guard` is the paths on which nothing has overwritten it. */
interface Stored extends Step {
  atom: Atom;
  module: PatchModule;
}

/** Addresses in a patch's module that are stored in the kernel's memory. */
export class StoredPointers {
  private readonly stored = new Map<Place, Stored[]>();
  /** The globals that clean-up writes to, and the names of such fields. */
  private readonly cleaned = new Set<Atom>();
  /** The patch's nodes that are on a list of the kernel's. */
  private readonly linked: (Stored & { head: Place })[] = [];

  constructor(
    private readonly interpreter: Interpreter,
    private readonly modules: PatchModules,
    private readonly globals: Globals,
    private readonly ledger: PathLedger,
  ) {}

  watch(write: Write): void {
    const { machine } = this.interpreter;
    const { place, value, at } = write;
    for (const earlier of this.stored.get(place) ?? [])
      earlier.guard = machine.logic.without(earlier.guard, machine.path);
    if (isUndoing(machine.run.actor)) this.cleaned.add(place).add(place.key ?? place);
    if (!/^(kernel|call|caller)$/.test(place.origin!)) return;
    for (const { atom, guard } of value) {
      const module = this.modules.storedBy(write, atom);
      if (!module) continue;
      const pointer = { ...machine.step(at, machine.within(guard)), atom, module };
      this.stored.set(place, [...(this.stored.get(place) ?? []), pointer]);
    }
  }

  link(node: Atom, head: Place, at: SourceLocation): void {
    const module = this.modules.ownerOf(node);
    if (module)
      this.linked.push({ ...this.interpreter.machine.step(at), atom: node, module, head });
  }

  /** A node that is found by a walk over a list of the kernel's may be any. */
  unlink(node: Atom): void {
    const { logic, path, run } = this.interpreter.machine;
    for (const each of this.linked)
      if (each.atom === node || !isOwn(node))
        each.guard = logic.without(each.guard, isOwn(node) ? path : run.guard);
  }

  hasAnyInto(module: PatchModule): boolean {
    return [...this.stored.values(), this.linked]
      .flat()
      .some((pointer) => pointer.module === module);
  }

  /** Reports those that point into a module which is removed on the current paths. */
  check(module: PatchModule): void {
    const { machine } = this.interpreter;
    for (const node of this.linked.filter((each) => each.module === module)) {
      const whole = rootOf(node.atom as Place);
      machine.journal.fault({
        group: `linked ${locationKey(node.at)}`,
        rank: 'use',
        guard: machine.within(node.guard),
        doubt: machine.logic.or(this.ledger.exposure(node.atom), this.ledger.exposure(whole)),
        suspicion: node.head.origin === 'kernel' ? undefined : { type: 'object-may-go' },
        explain: () => ({
          type: 'dangling',
          ...deedOf(node),
          thing: globalOf(node.head),
          part: partOf(whole),
        }),
      });
    }
    for (const [place, pointers] of this.stored) {
      const isGlobal = place.origin === 'kernel';
      // Clean-up finds an object by a way of its own, so a write to such a field may be to this one.
      if (!isGlobal && this.cleaned.has(place.key ?? place)) continue;
      const thing = globalOf(place);
      for (const pointer of pointers.filter((each) => each.module === module))
        machine.journal.fault({
          group: isGlobal ? `global ${thing.name}` : `dangling ${locationKey(pointer.at)}`,
          // After a replace this says more than that the global is not restored.
          rank: module.replacements.length > 0 ? 'lock' : 'use',
          guard: machine.logic.and(
            machine.within(pointer.guard),
            isGlobal ? this.stillThere(place, pointer.atom) : ALWAYS,
          ),
          doubt: this.globals.doubtAbout(place),
          suspicion: isGlobal ? undefined : { type: 'object-may-go' },
          explain: () => ({
            type: 'dangling',
            ...deedOf(pointer),
            thing,
            part: partOf(pointer.atom),
          }),
        });
    }
  }

  private stillThere(place: Place, pointer: Atom): Guard {
    const { machine, memory } = this.interpreter;
    const there = machine.where(memory.contents(place), (atom) => atom === pointer);
    const original = only(memory.original(place));
    // Clean-up that tests what it saved is taken to know that the kernel's own pointer is not null.
    return this.cleaned.has(place) && isUnknown(original)
      ? machine.logic.without(there, machine.unknowns.atMost(original, 0))
      : there;
  }
}
