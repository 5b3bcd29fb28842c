import { Interpreter } from '../analysis/interpreter.ts';
import { BudgetExceeded } from '../analysis/logic.ts';
import { SymbolicMachine } from '../analysis/machine.ts';
import { AbstractKernel, type Builtins } from '../effects/abstract-kernel.ts';
import { isGap } from '../findings/rule-ids.ts';
import type { Knowledge } from '../knowledge.ts';
import { liveAlone } from './alone.ts';
import { type Ranked, judge } from './judge.ts';
import { Lifecycle, type Schedule } from './lifecycle.ts';
import { Loader, type Subject } from './loader.ts';
import type { PatchShape } from './shape.ts';
import { liveInSuccession } from './succession.ts';

/** What a program is analysed with. */
export interface Setting {
  knowledge: Knowledge;
  builtins?: Builtins;
  isOn: (rule: string) => boolean;
  /** No patch comes before those that are given. Otherwise one that is not known may. */
  areAllGiven?: boolean;
}

/** What it says of a patch is of the last subject. */
export interface Exploration {
  /** How many patches the program declares. */
  patchCount: number;
  patch?: PatchShape;
  /** There is surely no patch. */
  foundNothing: boolean;
  /** How many modules have callbacks. */
  moduleCount: number;
  findings: Map<string, Ranked>;
  /** False when the budget ran out. */
  complete: boolean;
  /** Whether exact counters could settle something that was left open. */
  needsExactCounters: boolean;
}

function isWithinBudget(action: () => void): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (error instanceof BudgetExceeded || error instanceof RangeError) return false;
    throw error;
  }
}

/** Runs one patch, or versions that are loaded in turn, through every order of a schedule. */
export function explore(
  subjects: readonly Subject[],
  setting: Setting,
  schedule: Schedule,
): Exploration {
  const machine = new SymbolicMachine(subjects[0]!.program, schedule.exactCounters ?? false);
  const interpreter = new Interpreter(machine);
  const kernel = new AbstractKernel(interpreter, setting.knowledge, setting.builtins);
  const lifecycle = new Lifecycle(kernel, schedule);
  const loaders = subjects.map((subject) => new Loader(kernel, lifecycle, subject));
  const last = loaders.at(-1)!;
  if (setting.areAllGiven) kernel.states.olderPatches = () => lifecycle.older;
  if (loaders.length > 1) interpreter.access.onMember = (...use) => kernel.layouts.use(...use);

  const hasRun = isWithinBudget(() => {
    if (!loaders.every((loader) => loader.setUp())) return;
    if (loaders.length > 1) liveInSuccession(kernel, lifecycle, loaders);
    else liveAlone(kernel, lifecycle, last);
    kernel.checkBalance();
  });
  machine.logic.renewBudget();
  let findings = new Map<string, Ranked>();
  const isJudged = isWithinBudget(
    () => (findings = judge(machine, kernel.states.hadPredecessor, setting.isOn)),
  );
  const complete = hasRun && isJudged;
  const isOpen = [...findings.values()].some(({ finding }) => isGap(finding));
  return {
    patchCount: last.patchCount,
    patch: last.shape,
    foundNothing: !last.shape && complete && !(last.mayHidePatch && isOpen),
    moduleCount: lifecycle.targets.count,
    findings,
    complete,
    needsExactCounters: machine.blurred && isOpen,
  };
}
