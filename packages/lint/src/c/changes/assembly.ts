import type { SourceLocation } from '@klpkit/sdk';
import type { Source } from '../source/lexer.ts';
import type { Token } from '../source/tokens.ts';
import { placeOfChange, textOf } from './edits.ts';
import type { Sides } from './sides.ts';

/** Any other line that starts with `#` is a comment, an include or a new macro. */
const CONDITIONAL = /^(if|ifdef|ifndef|elif|else|endif)$/;
/** Of a `#` at the margin, in a diff. With a space after it, `# if` may as well be prose. */
const HASH_COLUMN = 2;
const STARTS_ROUTINE = /^(SYM_\w*(FUNC|CODE)_START\w*|ENTRY)$/;
const ENDS_ROUTINE = /^(SYM_(FUNC|CODE)_END|END|ENDPROC)$/;

/** `# text` and `@ text` are comments, where `#1` and `@function` are operands. */
function withoutComments(tokens: Token[]): Token[] {
  let commentLine = 0;
  return tokens.filter(({ text, at }, index) => {
    if (/^(##?|@)$/.test(text) && (tokens[index + 1]?.afterSpace ?? true)) commentLine = at.line;
    return at.line !== commentLine;
  });
}

function codeOf({ runs }: Source, macros: Set<string | undefined>): Token[] {
  return runs.flatMap(({ isDirective, tokens }) => {
    const [first, name] = tokens;
    const isCode =
      !isDirective ||
      (CONDITIONAL.test(first?.text ?? '') && first!.at.column <= HASH_COLUMN + 1) ||
      (first?.text === 'define' && macros.has(name?.text));
    return isCode ? withoutComments(tokens) : [];
  });
}

function withoutNewRoutines(tokens: Token[], old: Set<string>): Token[] {
  let isInside = false;
  let lastLine = 0;
  return tokens.filter(({ text, added, at }, index) => {
    const isNew = added && !old.has(tokens[index + 2]?.text ?? '');
    if (STARTS_ROUTINE.test(text)) isInside = isNew;
    else if (ENDS_ROUTINE.test(text) ? isInside : isNew && text.startsWith('EXPORT_SYMBOL')) {
      isInside = false;
      lastLine = at.line;
    }
    return !isInside && at.line !== lastLine;
  });
}

/** Where the diff first changes the code of an existing assembly file. */
export function assemblyChange({ before, after }: Sides): SourceLocation | undefined {
  if (!before) return undefined;
  const macros = new Set(
    before.runs.filter(({ isDirective }) => isDirective).map(({ tokens }) => tokens[1]?.text),
  );
  const old = codeOf(before, macros);
  const edited = withoutNewRoutines(codeOf(after, macros), new Set(old.map(({ text }) => text)));
  return textOf(old) === textOf(edited) ? undefined : placeOfChange(old, edited);
}
