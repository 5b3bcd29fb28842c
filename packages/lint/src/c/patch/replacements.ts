import type { Expression } from '../../ir.ts';
import type { Token } from '../source/tokens.ts';
import { type Definition, headOf } from '../syntax/outline.ts';
import { partlyShownIn } from './excerpts.ts';
import type { Linker } from './linker.ts';
import { CALLBACK_HEAD } from './registrations.ts';
import { partlyShownReplacement } from './unseen.ts';

export interface Replacement {
  path: string;
  name: Token;
  value: Expression;
}

/** Code that runs as the kernel or a module starts or ends is in a section that is not patched. */
export const canBeReplaced = (head: string): boolean =>
  !CALLBACK_HEAD.test(head) && !/^[^(]*\b__(init|exit)\b/.test(head);

/**
 * The patched code of a file for kpatch or klp-build is whatever its callbacks do not reach. It can
 * upset their balance by leaving something behind, or by using the patch's variables.
 */
export function replacementsIn(linker: Linker, paths: string[]): Replacement[] {
  linker.finish();
  linker.isPastCallbacks = true;
  const replacements: Replacement[] = [];
  const whole: { path: string; definition: Definition }[] = [];
  for (const path of paths) {
    const lowerer = linker.link(path);
    const { file } = lowerer;
    const matters = (tokens: Token[]): boolean =>
      tokens.some((token) => linker.concernsPatch(token, file));
    for (const shown of partlyShownIn(file))
      if (!linker.called.has(shown) && canBeReplaced(shown.head) && shown.runs.some(matters))
        replacements.push({
          path,
          name: shown.name,
          value: partlyShownReplacement(linker, lowerer, shown),
        });
    for (const definition of [...file.definitions.values()].flat()) {
      const { kind, item } = definition;
      if (
        kind === 'function' &&
        item.complete &&
        !lowerer.bindings.has(definition) &&
        canBeReplaced(headOf(item)) &&
        matters(item.tokens)
      )
        whole.push({ path, definition });
    }
  }
  linker.finish();

  const isNamed = ({ name, item }: Definition, where: RegExp): boolean =>
    paths.some((path) =>
      linker
        .link(path)
        .file.items.some(
          (other) =>
            other !== item &&
            where.test(other.kind) &&
            other.tokens.some(({ text }) => text === name.text),
        ),
    );
  // A function that the patch adds and calls may count on what its caller has done.
  const runsOnItsOwn = (definition: Definition): boolean =>
    !definition.name.added ||
    (!isNamed(definition, /function|fragment/) &&
      (!definition.isStatic || isNamed(definition, /declaration/)));
  for (const { path, definition } of whole)
    if (runsOnItsOwn(definition))
      replacements.push({
        path,
        name: definition.name,
        value: linker.link(path).bind(definition).value,
      });
  return replacements;
}
