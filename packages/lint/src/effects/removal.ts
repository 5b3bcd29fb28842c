import type { Interpreter } from '../analysis/interpreter.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import { nameOf } from '../analysis/values.ts';
import { checkLeak, isDeferred } from './balance.ts';
import type { PatchModule, PatchModules } from './patch-modules.ts';
import type { Holding, PathLedger } from './path-ledger.ts';
import type { StoredPointers } from './stored-pointers.ts';

/** What must be true when a patch's module is removed, and what keeps it from being removed. */
export class Removal {
  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly modules: PatchModules,
    private readonly pointers: StoredPointers,
  ) {}

  /** Removes it on the current paths, where Linux lets it. */
  remove(module: PatchModule): void {
    const { machine } = this.interpreter;
    const { logic } = machine;
    machine.branch(logic.not(this.stays(module)), () => {
      this.pointers.check(module);
      module.removed = logic.or(module.removed, machine.path);
      // Another version may release anything else later, but these are faults from now on.
      for (const holding of module.version ? this.needing(module) : []) {
        checkLeak(machine, this.ledger, this.modules, holding, machine.path);
        holding.held = logic.without(holding.held, machine.path);
      }
    });
  }

  /** The paths on which something may be left, because the module that it needs is left too. */
  excuses(holding: Holding): Guard {
    const module = this.modules.of(holding);
    const pins = this.pinsOf(module);
    if (module.permanent === NEVER && pins.length === 0) return NEVER;
    const isMeantToStay = this.ledger.attemptsOn(holding.group).length === 0;
    const needing = this.needing(module);
    const isExcused = pins.includes(holding)
      ? isMeantToStay && (needing.length > 0 || this.pointers.hasAnyInto(module))
      : isDeferred(holding) ||
        holding.run.actor.role === 'init' ||
        (isMeantToStay && needing.includes(holding));
    const { logic } = this.interpreter.machine;
    // A replace skips its release, but what it needs is still there.
    const replaced = needing.includes(holding)
      ? logic.any(module.replacements.map(({ guard }) => guard))
      : NEVER;
    return logic.and(this.stays(module), isExcused ? ALWAYS : replaced);
  }

  /** The paths on which Linux refuses to remove it. */
  stays(module: PatchModule): Guard {
    return this.interpreter.machine.logic.or(
      module.permanent,
      this.ledger.heldBy(this.pinsOf(module)),
    );
  }

  /** The references that a module has taken to itself. */
  private pinsOf(module: PatchModule): Holding[] {
    return this.ledger.holdings.filter(
      (holding) =>
        holding.thing.kind === 'module reference' &&
        nameOf(holding.handle) === 'THIS_MODULE' &&
        this.modules.of(holding) === module,
    );
  }

  /** What makes the kernel call or read something in the module. */
  private needing(module: PatchModule): Holding[] {
    const { memory } = this.interpreter;
    return this.ledger.holdings.filter((holding) => {
      if (isDeferred(holding)) return this.modules.of(holding) === module;
      const { thing, given = [], guard } = holding;
      let isGiven = false;
      if (thing.nature === 'registration' || thing.nature === 'object')
        for (const value of given)
          memory.reach(value, guard, (atom) => (isGiven ||= this.modules.ownerOf(atom) === module));
      return isGiven;
    });
  }
}
