import type { SourceProblem } from '../../ir.ts';
import { spell, type Token } from '../source/tokens.ts';
import { enclosingFunction } from '../syntax/outline.ts';
import type { FileLowerer } from './file-lowerer.ts';
import { registrationsIn } from './registrations.ts';
import { CALLBACK_HEAD } from './unseen.ts';

/** A callback that was there before a diff, which touches it and does not show it registered. */
export function unregisteredCallback({ file, bindings }: FileLowerer): Token | undefined {
  const reached = new Set([
    ...[...bindings.keys()].map(({ name }) => name.text),
    ...registrationsIn(file).map(({ callback }) => callback.text),
  ]);
  const { tokens } =
    file.items.find((item) => {
      const name = enclosingFunction(item);
      const isOld = item.kind === 'fragment' || !item.tokens[0]!.added;
      return (
        name !== undefined &&
        isOld &&
        !reached.has(name) &&
        CALLBACK_HEAD.test(item.heading ?? spell(item.tokens.slice(0, 20)))
      );
    }) ?? {};
  return tokens?.find(({ added }) => added) ?? tokens?.[0];
}

/**
 * A diff with no callbacks that frees each shadow variable with its object. Those alive when the
 * patch is disabled stay, but the diff may be one of several that are built together.
 */
export function shadowsFreedOneByOne(files: FileLowerer[]): SourceProblem | undefined {
  const uses = files.flatMap(({ file }) =>
    file.items.map(({ tokens }) => ({
      allocation: tokens.find(
        ({ text, added }) => added && /^klp_shadow_(get_or_)?alloc$/.test(text),
      ),
      frees: tokens.some(({ text, added }) => added && text === 'klp_shadow_free'),
    })),
  );
  const allocation = uses.find((use) => use.allocation)?.allocation;
  if (!allocation || !uses.some((use) => use.frees && !use.allocation)) return undefined;
  const message =
    'this diff has no callbacks, so the shadow variables that are alive when it is disabled stay, ' +
    'unless a post-unpatch callback elsewhere calls `klp_shadow_free_all`';
  return { kind: 'unfollowed', message, at: allocation.at };
}
