import type { SourceLocation } from '@klpkit/sdk';
import { childScope } from '../analysis/frame.ts';
import { type OnPath, type Step, deedOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import type { Write } from '../analysis/memory.ts';
import {
  type Atom,
  type Closure,
  type Place,
  type Scope,
  isClosure,
  isPlace,
  nameOf,
  rootOf,
} from '../analysis/values.ts';
import type { ModulePart, Version } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import type { Program } from '../ir.ts';

/** The kernel module that holds one version of a patch. */
export interface PatchModule {
  program: Program;
  /** Left out for a patch that is checked on its own. */
  version: Version | undefined;
  scope: Scope;
  /** The ages of the storage that is in the module. */
  setUp: { from: number; to: number };
  /** The paths on which Linux refuses to remove it. */
  permanent: Guard;
  removed: Guard;
  replacements: { by: Version; guard: Guard }[];
}

const rootScope = (scope: Scope): Scope => (scope.parent ? rootScope(scope.parent) : scope);

export const partOf = (atom: Atom): ModulePart => ({
  kind: isClosure(atom) ? 'function' : isPlace(atom) ? 'variable' : 'string',
  name: nameOf(atom) || 'with no name',
});

/** The modules of the patches, and which of them each function and variable is in. */
export class PatchModules {
  private readonly all: PatchModule[] = [];

  constructor(private readonly machine: SymbolicMachine) {}

  /** `setUp` runs the module's top-level code. */
  add(program: Program, version: Version | undefined, setUp: (scope: Scope) => void): PatchModule {
    const { machine } = this;
    const module: PatchModule = {
      program,
      version,
      scope: childScope(),
      setUp: { from: machine.tick(), to: Infinity },
      permanent: NEVER,
      removed: NEVER,
      replacements: [],
    };
    this.all.push(module);
    machine.run = { ...machine.run, actor: { role: 'setup', version } };
    setUp(module.scope);
    module.setUp.to = machine.tick();
    return module;
  }

  get running(): PatchModule {
    return this.of(this.machine);
  }

  /** The module whose code did something. */
  of({ run }: Pick<Step, 'run'>): PatchModule {
    return this.all.find(({ version }) => version === run.actor.version)!;
  }

  /** The module that a function or a static variable is in. */
  ownerOf(atom: Atom): PatchModule | undefined {
    if (isClosure(atom))
      return atom.node.existsInKernel
        ? undefined
        : this.all.find(({ scope }) => scope === rootScope(atom.scope));
    if (!isPlace(atom) || atom.origin) return undefined;
    return this.all.find(({ setUp: { from, to } }) => atom.age >= from && atom.age < to);
  }

  /** The module that a value points into as it is stored. */
  storedBy({ manner }: Write, atom: Atom): PatchModule | undefined {
    const { program } = this.running;
    // What patched code in a diff stores is judged from the diff's own lines.
    if (this.machine.inKernelCode && program.changedFunctions) return undefined;
    if (typeof atom !== 'string') return this.ownerOf(atom);
    const isLiteral = program.stringsArePointers && manner !== 'copied' && !atom.startsWith('GFP_');
    return isLiteral ? this.running : undefined;
  }

  /** The version that has replaced the one which did something, on the path that is explained. */
  replacerOf(step: Step, onPath: OnPath): Version | undefined {
    return this.of(step).replacements.find(({ guard }) => onPath(guard))?.by;
  }

  /** Reports a use of what went with an older version's module. */
  touch(object: Place | Closure, at: SourceLocation): void {
    const { machine } = this;
    const owner = this.all.length > 1 ? this.ownerOf(object) : undefined;
    if (!owner || owner === this.running) return;
    const use = machine.step(at, machine.within(owner.removed));
    const whole = isPlace(object) ? rootOf(object) : object;
    const defined = isPlace(whole) ? whole.at : whole.node.at;
    machine.journal.fault({
      group: `removed ${nameOf(whole)} ${locationKey(owner.version!.at)}`,
      rank: 'use',
      guard: use.guard,
      explain: () => ({
        type: 'used-after-removal',
        ...deedOf(use),
        part: partOf(whole),
        owner: owner.version!,
        defined,
      }),
    });
  }
}
