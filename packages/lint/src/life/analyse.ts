import type { LintCode, LintPatch } from '@klpkit/sdk';
import { isClosure } from '../analysis/values.ts';
import type { Shown } from '../findings/finding.ts';
import { oneForEachCause } from '../findings/merge.ts';
import { rulesFor } from '../findings/rule-ids.ts';
import { type WordedFinding, word } from '../findings/wording/index.ts';
import type { FunctionNode, Program } from '../ir.ts';
import type { Setting } from './explore.ts';
import { search } from './search.ts';
import type { Hook, PatchShape } from './shape.ts';

/** A patch as the built-in rules see it. */
export interface AnalysedPatch extends LintPatch {
  findings: readonly WordedFinding[];
}

/** Words each finding for the first of its rules that is on. */
export const wordAll = (findings: readonly Shown[], { isOn }: Setting): WordedFinding[] =>
  oneForEachCause(findings).map((shown) => {
    const rules = rulesFor(shown.finding);
    return word(shown, rules.find(isOn) ?? rules[0]!);
  });

/** Analyses each patch that a program declares, and gives it by its index there. */
export function analyse(program: Program, setting: Setting): Map<number, AnalysedPatch> {
  const patches = new Map<number, AnalysedPatch>();
  for (let index = 0, count = 1; index < count; index++) {
    const { patchCount, foundNothing, patch, findings } = search([{ program, index }], setting);
    count = patchCount;
    if (!foundNothing)
      patches.set(index, describe(program, patch, wordAll([...findings.values()], setting)));
  }
  return patches;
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
    states:
      patch?.states?.map(({ id, version }) => ({
        id: typeof id === 'number' ? id : NaN,
        version: typeof version === 'number' ? version : 0,
      })) ?? [],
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
