// C's strings are bytes, so their encoding matters only where it changes how the code splits into tokens.

import type { SourceProblem } from '../../ir.ts';
import type { Token } from './tokens.ts';

export const HIGH_BYTE = /[\x80-\xff]/;
/** In Shift JIS, GBK and Big5 the second byte of a character can be that of a backslash. */
const SWALLOWED_QUOTE = /[\x80-\xff]\\"/;
/** No letters: these are the bytes of a full-width space or semicolon, for example. */
const STRAY_BYTES = /[\x80-\x9f]|[\xa1-\xbf][\x80-\xff]|[\x80-\xff][\xa1-\xbf]/;

/** `line` is the text that the token stands in. Bytes that are not UTF-8 were read as Latin-1. */
export function encodingProblem(
  { kind, text, at, added }: Token,
  line: string,
): SourceProblem | undefined {
  const isGarbled =
    kind === 'name' ? STRAY_BYTES.test(text) : text === '"' && SWALLOWED_QUOTE.test(line);
  if (!added || !isGarbled) return undefined;
  const message =
    "the file's encoding is not UTF-8, and this text does not read as C; save the file as UTF-8";
  return { kind: 'unfollowed', message, at };
}
