import type { SourceProblem } from '../../ir.ts';
import { spell } from '../source/tokens.ts';
import { enclosingFunction } from '../syntax/outline.ts';
import type { FileLowerer } from './file-lowerer.ts';

const CALLBACK_HEAD = /^[^{]*\(\s*(patch_object|struct klp_object) ?\* ?\w+\s*\)/;

/** Callbacks that were there before a diff, which touches them and does not show them registered. */
export function unregisteredCallbacks({ file, bindings }: FileLowerer): SourceProblem[] {
  const reached = new Set([...bindings.keys()].map(({ name }) => name.text));
  return file.items.flatMap((item): SourceProblem[] => {
    const name = enclosingFunction(item);
    const isOld = item.kind === 'fragment' || !item.tokens[0]!.added;
    if (name === undefined || !isOld || reached.has(name)) return [];
    if (!CALLBACK_HEAD.test(item.heading ?? spell(item.tokens.slice(0, 20)))) return [];
    const { at } = item.tokens.find(({ added }) => added) ?? item.tokens[0]!;
    const message = `\`${name}\` looks like a callback, but the diff does not show where it is registered`;
    return [{ kind: 'unfollowed', message, at }];
  });
}
