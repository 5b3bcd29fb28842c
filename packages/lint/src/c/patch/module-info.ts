import type { SourceProblem } from '../../ir.ts';
import type { Source } from '../source/lexer.ts';
import { unquote } from '../source/tokens.ts';
import type { Linker } from './linker.ts';
import { macroCalls } from './translation.ts';

/** include/linux/license.h */
const GPL_COMPATIBLE = /^(GPL( v2| and additional rights)?|Dual (BSD|MIT|MPL)\/GPL)$/;

/** In any branch of an `#if`, in a macro, or written out as the section's string. */
const marksLivepatch = ({ runs }: Source): boolean =>
  runs.some(({ tokens }) =>
    tokens.some(
      ({ text }, index) =>
        text.startsWith('"livepatch=') || (text === 'livepatch' && tokens[index - 1]?.text === '('),
    ),
  );

/** What keeps Linux from loading a module as a livepatch. A file with no licence is only an excerpt. */
export function moduleInfoProblems(linker: Linker, main: string): SourceProblem[] {
  const files = linker.files.map(({ file }) => file);
  const [licence] = files.flatMap((file) => macroCalls(file, /^MODULE_LICENSE$/)).flat();
  if (!licence?.[0]) return [];
  const { at } = licence[0];
  const problems: SourceProblem[] = [];

  const terms = licence.map(({ text }) => unquote(text)).join('');
  if (licence.every(({ kind }) => kind === 'string') && !GPL_COMPATIBLE.test(terms))
    problems.push({
      kind: 'invalid-patch',
      message: `Linux does not count the licence "${terms}" as compatible with the GPL, so the module cannot use \`klp_enable_patch\`.`,
      help: 'The licences that count include "GPL", "Dual BSD/GPL" and "Dual MIT/GPL".',
      at,
    });

  const isAllShown = files.every(
    ({ lacksHeader, hiddenDefinitions, sources }) =>
      !lacksHeader && !hiddenDefinitions && sources.every(({ whole }) => whole),
  );
  const { tree } = linker;
  if (
    isAllShown &&
    !files.some(({ sources }) => sources.some(marksLivepatch)) &&
    !tree.companions(main).some((path) => marksLivepatch(tree.source(path)))
  )
    problems.push({
      kind: 'invalid-patch',
      message:
        'The module has no `MODULE_INFO(livepatch, "Y")`, so `klp_enable_patch` refuses it with -EINVAL.',
      help: 'Add `MODULE_INFO(livepatch, "Y");` beside `MODULE_LICENSE`.',
      at,
    });
  return problems;
}
