import type { LintObject } from '@klpkit/sdk';
import { mentionsOf } from '../analysis/mentions.ts';
import type { FunctionNode, Program } from '../ir.ts';
import { sourceOf } from '../life/analyse.ts';
import { namesIn } from './outline.ts';
import type { Step } from './steps.ts';

/** Stands for every shadow variable, as those go by number. */
const SHADOWS = 'klp_shadow_';

function namesOf(node: FunctionNode): string[] {
  const { variables, externals } = mentionsOf(node);
  return [
    ...Array.from(variables, ({ name }) => name),
    ...[...externals].filter((name) => name.startsWith(SHADOWS)),
  ];
}

/** Tells whether a step names data that a replacement names too, directly or through helpers. */
export function usedByReplacements(
  { setup }: Program,
  objects: readonly LintObject[],
): (step: Step) => boolean {
  const functions = new Map<string, FunctionNode>();
  for (const statement of setup)
    if (statement.kind === 'declare' && statement.value?.kind === 'function')
      functions.set(statement.variable.name, statement.value.function);
  const dataOf = (names: readonly string[]): string[] => {
    const reached = new Set(names);
    for (const name of reached)
      for (const next of functions.has(name) ? namesOf(functions.get(name)!) : [])
        reached.add(next);
    return [...reached]
      .filter((name) => !functions.has(name))
      .map((name) => (name.startsWith(SHADOWS) ? SHADOWS : name));
  };
  const replacements = objects
    .flatMap(({ funcs }) => funcs)
    .flatMap(({ newFunc }) => (newFunc && sourceOf.get(newFunc)) ?? []);
  const used = new Set(dataOf(replacements.flatMap(namesOf)));
  return ({ statements }) =>
    dataOf(statements.flatMap(({ words }) => namesIn(words))).some((name) => used.has(name));
}
