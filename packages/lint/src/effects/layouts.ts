import type { SourceLocation } from '@klpkit/sdk';
import { type Step, deedOf } from '../analysis/journal.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { type Atom, type Place, type Value, isPlace, isUnknown, only } from '../analysis/values.ts';
import type { Thing } from '../findings/finding.ts';
import type { Layout } from '../ir.ts';
import { locationKey } from '../location.ts';
import { type Mismatch, counterpartOf, mismatchIn } from './layout-match.ts';
import type { PatchModules } from './patch-modules.ts';
import { type Holding, thingOf } from './path-ledger.ts';

/** One allocation, as the version that made it sees it. */
interface Made {
  step: Step;
  /** Set if it is one that can be freed and made again in the same place. */
  holding?: Holding;
  /** Its type, from `sizeof` or from the first use. */
  layout?: Layout;
  bytes?: number;
  /** The members that its maker names, where there are no types. */
  names: Set<Atom>;
  /** It was made from a literal that has members. */
  isLiteral: boolean;
}

const STATE_DATA: Thing = { kind: 'state data', nature: 'memory' };

const layoutIn = (size: Atom): Layout | undefined => (isUnknown(size) ? size.sizeOf : undefined);

/** NaN where source does not tell. */
function bytesIn(size: Atom): number {
  if (!isUnknown(size)) return typeof size === 'number' ? size : NaN;
  if (size.sum) return bytesIn(size.sum.of) + size.sum.offset;
  const [left, right] = size.formula?.operands.map(bytesIn) ?? [];
  if (size.formula?.operator === '*') return left! * right!;
  return size.formula?.operator === '+' ? left! + right! : (size.sizeOf?.size ?? NaN);
}

/** Data that one version of a patch allocates and another uses must look the same to both. */
export class Layouts {
  private readonly made = new Map<Place, Made[]>();

  constructor(
    private readonly machine: SymbolicMachine,
    private readonly modules: PatchModules,
  ) {}

  /** `sizes` are multiplied. One of them may instead be a literal that the data is a copy of. */
  allocated(data: Place, holding: Holding, sizes: readonly Value[]): void {
    if (!holding.run.actor.version) return;
    const atoms = sizes.map(only).filter((atom) => typeof atom !== 'string');
    const bytes = atoms.reduce<number>((product, atom) => product * bytesIn(atom), 1);
    const made = { step: holding, holding, layout: atoms.map(layoutIn).find(Boolean), bytes };
    this.add(data, atoms.find(isPlace), made);
  }

  /** An object that was not allocated is put in a system state. */
  published(data: Place, at: SourceLocation): void {
    if (this.machine.run.actor.version && this.isNew(data))
      this.add(data, data, { step: this.machine.step(at) });
  }

  /** A use of one member, or with no `key`, of all that `layout` has. */
  use(object: Place, key: Atom, at: SourceLocation, layout?: Layout): void {
    for (const made of this.made.get(object) ?? []) {
      if (this.isOwn(made)) {
        made.layout ??= layout;
        made.names.add(key);
      } else if (!layout) this.useByName(made, key, at);
      else if (made.layout) this.useByPosition(made, object, key, layout, at);
    }
  }

  /** A call that takes it to be of this size. */
  useWhole(object: Place, size: Value | undefined, at: SourceLocation): void {
    const layout = layoutIn(only(size));
    if (layout) this.use(object, undefined, at, layout);
    for (const made of this.made.get(object) ?? [])
      if (!this.isOwn(made) && bytesIn(only(size)) > (made.bytes ?? NaN))
        this.report(made, '', 'absent', at);
  }

  private add(
    data: Place,
    literal: Place | undefined,
    origin: Omit<Made, 'names' | 'isLiteral'>,
  ): void {
    const fields = [...(literal?.fields?.values() ?? [])];
    const made = {
      ...origin,
      names: new Set(fields.map(({ key }) => key)),
      isLiteral: fields.length > 0,
    };
    this.made.set(data, [...(this.made.get(data) ?? []), made]);
    for (const inner of fields.map(({ value }) => only(value)))
      if (isPlace(inner) && this.isNew(inner))
        this.add(inner, inner, { step: origin.step, holding: origin.holding });
  }

  private isNew(data: Place): boolean {
    const { modules } = this;
    return (
      !this.made.has(data) &&
      !data.origin &&
      !data.isArray &&
      (modules.ownerOf(data) ?? modules.running) === modules.running
    );
  }

  private isOwn({ step }: Made): boolean {
    return step.run.actor.version === this.machine.run.actor.version;
  }

  private useByName(made: Made, key: Atom, at: SourceLocation): void {
    if (typeof key !== 'string' || made.names.has(key)) return;
    const declared = this.modules.of(made.step).program.declaresMember?.(key);
    if (!declared || (made.isLiteral && declared !== 'optional'))
      this.report(made, key, 'absent', at);
  }

  private useByPosition(
    made: Made,
    { fields }: Place,
    key: Atom,
    layout: Layout,
    at: SourceLocation,
  ): void {
    const used = layout.members.find(({ name }) => name === key);
    if (!used) {
      const mismatch = key ? undefined : mismatchIn(layout, made.layout!);
      return mismatch && this.report(made, mismatch.member, mismatch.how, at);
    }
    const found = counterpartOf(used, layout, made.layout!);
    if (typeof found === 'string') this.report(made, used.name, found, at);
    // A member that has only changed its name is the same storage.
    else if (found && fields?.has(found.name) && !fields.has(used.name))
      fields.set(used.name, fields.get(found.name)!);
  }

  private report({ step, holding }: Made, member: string, how: Mismatch, at: SourceLocation): void {
    const { machine } = this;
    const use = machine.step(at, machine.within(holding?.held ?? step.guard));
    const thing = holding ? thingOf(holding) : STATE_DATA;
    const between = [step, use].map(({ run }) => locationKey(run.actor.version!.at)).sort();
    machine.journal.fault({
      // An upgrade and a downgrade show one mistake.
      group: `layout ${thing.nature} ${thing.name} ${between.join(' ')}`,
      rank: 'use',
      guard: use.guard,
      suspicion: how === 'retyped' ? { type: 'size-not-known' } : undefined,
      explain: () => ({
        type: 'layout',
        ...deedOf(use),
        thing,
        member,
        isAbsent: how === 'absent',
        made: deedOf(step),
      }),
    });
  }
}
