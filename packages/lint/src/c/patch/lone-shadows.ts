import type { SourceProblem } from '../../ir.ts';
import type { FileLowerer } from './file-lowerer.ts';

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
