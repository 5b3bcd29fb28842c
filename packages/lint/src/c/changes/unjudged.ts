import type { SourceProblem } from '../../ir.ts';
import type { EditedFile } from './edits.ts';
import type { ChangedMacros } from './macros.ts';

/** In a diff that changes no function, a changed constant acts only through code that is not shown. */
export function unjudgedConstant(files: EditedFile[], macros: ChangedMacros[]): SourceProblem[] {
  const inEnums = files
    .flatMap(({ items }) => items)
    .filter(({ tokens }) =>
      tokens.some(
        ({ text, kind, added }) =>
          !added && (kind === 'gap' ? /\benum\b/.test(text) : text === 'enum'),
      ),
    )
    .flatMap(({ tokens }) =>
      tokens.filter(
        ({ added }, index) =>
          added && tokens[index + 1]?.kind === 'name' && !tokens[index + 1]!.added,
      ),
    );
  const [changed] = [...macros.flatMap(({ after }) => [...after.values()].flat()), ...inEnums];
  const message =
    'the diff changes a constant and shows no use of it, so what that changes is not known';
  return changed ? [{ kind: 'unfollowed', message, at: changed.at }] : [];
}
