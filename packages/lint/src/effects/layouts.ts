import type { SourceLocation } from '@klpkit/sdk';
import { type Step, deedOf } from '../analysis/journal.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import {
  type Atom,
  type Place,
  type Value,
  isPlace,
  isUnknown,
  nameOf,
  only,
} from '../analysis/values.ts';
import type { Thing } from '../findings/finding.ts';
import type { Layout, Member } from '../ir.ts';
import { locationKey } from '../location.ts';
import type { PatchModules } from './patch-modules.ts';
import { type Holding, thingOf } from './path-ledger.ts';

/** One allocation, as the version that made it sees it. */
interface Made {
  step: Step;
  /** Set if it is one that can be freed and made again in the same place. */
  holding?: Holding;
  /** Its type, from `sizeof` or from the first use. */
  layout?: Layout;
  /** The members that its maker names, where there are no types. */
  names: Set<Atom>;
}

const STATE_DATA: Thing = { kind: 'state data', nature: 'memory' };

const namesIn = (object: Atom): Set<Atom> =>
  new Set(isPlace(object) ? [...(object.fields?.values() ?? [])].map(({ key }) => key) : []);

function end({ offset, size }: Member): number {
  return typeof offset === 'number' && size !== undefined ? offset + size : NaN;
}

/** The member of `made` that `used` is, or why there is none. `padding` is a hole that it fits. */
function counterpartOf(used: Member, made: Layout): Member | 'absent' | 'moved' | 'padding' {
  const namesake = made.members.find(({ name }) => name === used.name);
  const member = namesake ?? made.members.find(({ offset }) => offset === used.offset);
  if (member?.offset === used.offset && member.type === used.type && !(end(used) > end(member)))
    return member;
  if (namesake) return 'moved';
  const overlaps = (other: Member): boolean =>
    !(end(other) <= Number(used.offset) || end(used) <= Number(other.offset));
  return end(used) <= (made.size ?? NaN) && !made.members.some(overlaps) ? 'padding' : 'absent';
}

/** Data that one version of a patch allocates and another uses must look the same to both. */
export class Layouts {
  private readonly made = new Map<Place, Made[]>();

  constructor(
    private readonly machine: SymbolicMachine,
    private readonly modules: PatchModules,
  ) {}

  allocated(data: Place, holding: Holding, args: readonly Value[], template?: Atom): void {
    if (!holding.run.actor.version) return;
    const layout = args
      .map(only)
      .filter(isUnknown)
      .find(({ sizeOf }) => sizeOf)?.sizeOf;
    const made = { step: holding, holding, layout, names: namesIn(template) };
    this.made.set(data, [...(this.made.get(data) ?? []), made]);
  }

  /** An object that was not allocated is put in a system state. */
  published(data: Place, at: SourceLocation): void {
    const { machine } = this;
    if (!machine.run.actor.version || this.made.has(data) || data.origin || data.isArray) return;
    const owner = this.modules.ownerOf(data);
    if (!owner || owner === this.modules.running)
      this.made.set(data, [{ step: machine.step(at), names: namesIn(data) }]);
  }

  use(object: Place, key: Atom, at: SourceLocation, layout?: Layout): void {
    for (const made of this.made.get(object) ?? []) {
      if (made.step.run.actor.version === this.machine.run.actor.version) {
        made.layout ??= layout;
        made.names.add(key);
        continue;
      }
      const used = layout?.members.find(({ name }) => name === key);
      if (!layout && typeof key === 'string' && !made.names.has(key))
        this.report(made, key, 'absent', at);
      if (!used || !made.layout) continue;
      const found = counterpartOf(used, made.layout);
      if (found === 'absent' || found === 'moved') this.report(made, key, found, at);
      else if (found !== 'padding' && found.name !== key)
        this.rename(object, found.name, used.name);
    }
  }

  /** A member that has only changed its name is the same storage. */
  private rename({ fields }: Place, from: string, to: string): void {
    if (fields?.has(from) && !fields.has(to)) fields.set(to, fields.get(from)!);
  }

  private report(
    { step, holding }: Made,
    key: Atom,
    how: 'absent' | 'moved',
    at: SourceLocation,
  ): void {
    const { machine } = this;
    const use = machine.step(at, machine.within(holding?.held ?? step.guard));
    const thing = holding ? thingOf(holding) : STATE_DATA;
    const between = [step, use].map(({ run }) => locationKey(run.actor.version!.at)).sort();
    machine.journal.fault({
      // An upgrade and a downgrade show one mistake.
      group: `layout ${thing.nature} ${thing.name} ${between.join(' ')}`,
      rank: 'use',
      guard: use.guard,
      explain: () => ({
        type: 'layout',
        ...deedOf(use),
        thing,
        member: nameOf(key),
        how,
        made: deedOf(step),
      }),
    });
  }
}
