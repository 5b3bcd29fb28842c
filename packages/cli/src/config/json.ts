import { InputError, blankJavaScriptComments } from '@klpkit/input';
import { getNodeValue, parseTree, printParseErrorCode, type ParseError } from 'jsonc-parser';
import type { Origin } from './schema.ts';

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'this is not JSON; keys and strings need double quotes',
  InvalidNumberFormat: 'this number is not valid',
  UnexpectedEndOfNumber: 'this number is not valid',
  PropertyNameExpected: 'a key in double quotes is expected',
  ValueExpected: 'a value is expected',
  ColonExpected: 'a ":" is missing before this',
  CommaExpected: 'a "," is missing before this',
  CloseBraceExpected: 'a "}" is missing',
  CloseBracketExpected: 'a "]" is missing',
  EndOfFileExpected: 'there is more after the end of the config',
  UnexpectedEndOfComment: 'this comment is never closed',
  UnexpectedEndOfString: 'this string is never closed',
  InvalidUnicode: 'this string has a \\u without four hex digits',
  InvalidEscapeCharacter: 'this string has an unknown escape; write a backslash as \\\\',
  InvalidCharacter: 'this string has a control character; write a tab as \\t',
};

/** JSON with comments and trailing commas. The origin has no comments, so that no key is found in one. */
export function parseJsonConfig({ file, text }: Origin): { value: unknown; origin: Origin } {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (!first) {
    // The library's `parse` would take a key `__proto__` for the prototype. The clone has ordinary objects.
    const value: unknown = structuredClone(getNodeValue(tree!));
    return { value, origin: { file, text: blankJavaScriptComments(text) } };
  }
  const lines = text.slice(0, first.offset).split('\n');
  const cause = CAUSES[printParseErrorCode(first.error)] ?? 'this is not JSON';
  throw new InputError(`invalid config: ${cause}`, {
    file,
    line: lines.length,
    column: lines.at(-1)!.length + 1,
  });
}
