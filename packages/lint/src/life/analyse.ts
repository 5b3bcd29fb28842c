import type { LintCode, LintPatch } from '@klpkit/sdk';
import { isClosure } from '../analysis/values.ts';
import type { Shown } from '../findings/finding.ts';
import { oneForEachCause } from '../findings/merge.ts';
import { rulesFor } from '../findings/rule-ids.ts';
import { type WordedFinding, word } from '../findings/wording.ts';
import type { FunctionNode, Program } from '../ir.ts';
import { type Exploration, type Setting, explore } from './explore.ts';
import type { Ranked } from './judge.ts';
import { type Schedule, activeModules } from './lifecycle.ts';
import type { Hook, PatchShape } from './shape.ts';

const FULL = { reversals: 2, reloads: 2, movesInTransitions: true };
/** Still shows each callback running twice, for a patch on which the full schedule is too costly. */
const REDUCED = { reversals: 1, reloads: 1, movesInTransitions: false };
const MINIMAL: Schedule = {
  reversals: 0,
  reloads: 0,
  movesInTransitions: false,
  moves: () => false,
};
/** Modules that come and go in one exploration. Any more would multiply its cost. */
const MODULES_AT_ONCE = 2;
const MAX_EXPLORATIONS = 16;

/** A patch as the built-in rules see it. */
export interface AnalysedPatch extends LintPatch {
  findings: readonly WordedFinding[];
}

/** Analyses each patch that a program declares. */
export function analyse(program: Program, setting: Setting): AnalysedPatch[] {
  const patches: AnalysedPatch[] = [];
  for (let index = 0, count = 1; index < count; index++) {
    const run = (schedule: Schedule): Exploration => {
      const quick = explore(program, setting, index, schedule);
      if (!quick.needsExactCounters) return quick;
      const exact = explore(program, setting, index, { ...schedule, exactCounters: true });
      return exact.complete ? exact : quick;
    };
    const first = run({ ...FULL, moves: (module) => module < MODULES_AT_ONCE });
    count = first.patchCount;
    if (first.foundNothing) continue;
    const findings = oneForEachCause(finish(program, first, run)).map((shown) => {
      const rules = rulesFor(shown.finding);
      return word(shown, rules.find(setting.isOn) ?? rules[0]!);
    });
    patches.push(describe(program, first.patch, findings));
  }
  return patches;
}

function finish(
  program: Program,
  first: Exploration,
  run: (schedule: Schedule) => Exploration,
): Shown[] {
  const merged = new Map<string, Ranked>();
  const add = ({ findings, complete }: Exploration): boolean => {
    for (const [key, next] of findings) {
      const known = merged.get(key);
      if (!known || (next.rank - known.rank || next.order.length - known.order.length) < 0)
        merged.set(key, next);
    }
    return complete;
  };
  const modules = first.patch ? activeModules(first.patch).length : 0;
  const turns = Math.ceil(modules / MODULES_AT_ONCE);
  let complete = add(first);
  let depth = FULL;
  for (let turn = complete ? 1 : 0; turn < Math.min(Math.max(turns, 1), MAX_EXPLORATIONS); turn++) {
    if (!complete) depth = REDUCED;
    const moves = (module: number): boolean => Math.floor(module / MODULES_AT_ONCE) === turn;
    if (add(run({ ...depth, moves }))) continue;
    complete = false;
    if (depth === FULL) continue;
    if (!add(run({ ...MINIMAL, turns: 'one' }))) add(run({ ...MINIMAL, turns: 'none' }));
    break;
  }
  const findings: Shown[] = [...merged.values()];
  const at = first.patch?.at ?? { file: program.file, line: 1, column: 1 };
  const warn = (reason: string): void =>
    void findings.push({ finding: { type: 'not-followed', at, reason }, order: [] });
  if (!complete) warn('this patch has too many paths, so only some orders of events were checked');
  if (turns > MAX_EXPLORATIONS)
    warn(
      `only the first ${MAX_EXPLORATIONS * MODULES_AT_ONCE} modules with callbacks were made to come and go`,
    );
  return findings;
}

/** For built-in rules that look at how a function is written, which plugins are not shown. */
export const sourceOf = new WeakMap<LintCode, FunctionNode>();

function codeOf(hook: Hook | undefined): LintCode | undefined {
  const closure = hook?.code.map(({ atom }) => atom).find(isClosure);
  const code = hook && { location: closure?.node.at ?? hook.at, calls: [...hook.calls.values()] };
  if (code && closure) sourceOf.set(code, closure.node);
  return code;
}

function describe(
  { file, language, name }: Program,
  patch: PatchShape | undefined,
  findings: WordedFinding[],
): AnalysedPatch {
  return {
    name: patch?.name ?? name,
    location: patch?.at ?? { file, line: 1, column: 1 },
    language,
    replace: patch?.replace ?? false,
    states: patch?.states?.map(({ id, version }) => ({ id, version })) ?? [],
    objects: (patch?.objects ?? []).map(({ name, at, funcs, callbacks }) => ({
      name,
      location: at,
      funcs: funcs.map(({ oldName, sympos, at: location, hook }) => ({
        oldName,
        sympos,
        location,
        newFunc: codeOf(hook),
      })),
      callbacks: Object.fromEntries(
        Object.entries(callbacks).map(([key, hook]) => [key, codeOf(hook)]),
      ),
    })),
    findings,
  };
}
