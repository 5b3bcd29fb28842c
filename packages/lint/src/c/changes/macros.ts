import type { Source } from '../source/lexer.ts';
import { spell, type Token } from '../source/tokens.ts';
import type { Sides } from './sides.ts';

/** The constants whose `#define` a diff changes, which changes whatever is shown to use them. */
export type ChangedMacros = Record<'before' | 'after', Map<string, Token[]>>;

function constantsIn(source?: Source): Map<string, Token[]> {
  const constants = new Map<string, Token[]>();
  for (const { isDirective, tokens } of source?.runs ?? []) {
    if (!isDirective || tokens[0]?.text !== 'define' || !tokens[2]?.afterSpace) continue;
    if (tokens.some(({ added }) => added)) constants.set(tokens[1]!.text, tokens.slice(2));
  }
  return constants;
}

function changedIn(files: Sides[]): ChangedMacros {
  const changed: ChangedMacros = { before: new Map(), after: new Map() };
  for (const { before, after } of files) {
    const edited = constantsIn(after);
    for (const [name, old] of constantsIn(before)) {
      const value = edited.get(name);
      if (!value || spell(value) === spell(old)) continue;
      changed.before.set(name, old);
      changed.after.set(name, value);
    }
  }
  return changed;
}

/** Gives each file its own macros and those of the headers. */
export function changedMacros(files: Sides[]): (file: Sides) => ChangedMacros {
  const shared = changedIn(files.filter(({ path }) => path.endsWith('.h')));
  return (file) => {
    const own = changedIn([file]);
    if (own.after.size === 0) return shared;
    return {
      before: new Map([...shared.before, ...own.before]),
      after: new Map([...shared.after, ...own.after]),
    };
  };
}
