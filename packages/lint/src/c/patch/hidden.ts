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

/**
 * A diff with no callbacks that frees each shadow variable with its object. Those alive when the
 * patch is disabled stay, but the diff may be one of several that are built together.
 */
export function shadowsFreedOneByOne(files: FileLowerer[]): SourceProblem | undefined {
  const tokens = files.flatMap(({ file }) => file.tokens.filter(({ added }) => added));
  const allocation = tokens.find(({ text }) => /^klp_shadow_(get_or_)?alloc$/.test(text));
  if (!allocation || !tokens.some(({ text }) => text === 'klp_shadow_free')) return undefined;
  const message =
    'this diff has no callbacks, so the shadow variables that are alive when it is disabled stay, ' +
    'unless a post-unpatch callback elsewhere calls `klp_shadow_free_all`';
  return { kind: 'unfollowed', message, at: allocation.at };
}
