// Reads text that will be run. Outside its comments, a guess at an encoding would change what it does.

import jsTokens from 'js-tokens';
import { InputError } from './input-error.ts';
import { decodeLines, decodeText, isUnicode, readBytes } from './read.ts';

/** Gives the text with each comment blanked, so that places stay as they are. */
type BlankComments = (text: string) => string;

const blank = (text: string): string => text.replace(/[^\n]/g, ' ');

export const blankJavaScriptComments: BlankComments = (text) =>
  Array.from(jsTokens(text), ({ type, value }) =>
    type.endsWith('Comment') ? blank(value) : value,
  ).join('');

export const blankShellComments: BlankComments = (text) =>
  text.replace(/\\.|'[^'\n]*'|"(?:\\.|[^"\\\n])*"|(?<!\S)#.*/g, (token) =>
    token.startsWith('#') ? blank(token) : token,
  );

/** The letters that have the same byte in the Western, Central European and Turkish code pages. */
const LATIN = '[ÁÂÄÇÉËÍÎÓÔÖÚÜßáâäçéëíîóôöúü]';
/** No word changes case so. "CPUé_" is "CPU開" in GBK. */
const WRONG_CASE = '(?<=[A-Z]{2})[\\xe0-\\xff]|(?<=[a-z])[\\xc0-\\xde]';
/** One of them within an ASCII word, as in "café" or "größe". The scripts of other code pages come in runs. */
const ACCENT = new RegExp(
  `(?!${WRONG_CASE})(?:(?<=[A-Za-z])${LATIN}ß?(?![\\x80-\\xff])|(?<![\\x80-\\xff])${LATIN}ß?(?=[A-Za-z]{2}))`,
  'g',
);
const HIGH_BYTE = /[\x80-\xff]/;
/** Two bytes of GBK are often UTF-8 by chance. */
const TWO_BYTE_CHARACTER = /[\x80-\u07ff]/;

/** Like `decodeText`, but refuses bytes outside comments whose meaning is not certain. */
export function decodeCode(
  bytes: Buffer,
  file: string,
  blankComments: BlankComments = blankJavaScriptComments,
): string {
  const text = decodeText(bytes, file);
  if (isUnicode(bytes)) return text;
  const lines = decodeLines(bytes);
  const mayBeDoubleByte = lines.some(
    (line) => !line.isUtf8 && /[\x80-\xff]{2}/.test(line.text.replace(ACCENT, ' ')),
  );
  for (const [index, code] of blankComments(text).split('\n').entries()) {
    const { isUtf8 } = lines[index]!;
    if (isUtf8 && !mayBeDoubleByte) continue;
    const offset = isUtf8
      ? code.search(TWO_BYTE_CHARACTER)
      : code.replace(ACCENT, blank).search(HIGH_BYTE);
    if (offset >= 0)
      throw new InputError(
        "the file's encoding is not UTF-8, and the text here reads differently in GBK, Shift JIS, Windows-1252 and others; save the file as UTF-8",
        { file, line: index + 1, column: offset + 1 },
      );
  }
  return text;
}

/** For TypeScript, JavaScript and JSON. */
export function readCode(file: string): string {
  return decodeCode(readBytes(file), file);
}
