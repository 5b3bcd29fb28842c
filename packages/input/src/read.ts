import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { InputError } from './input-error.ts';

const MEBIBYTE = 2 ** 20;
const MAX_FILE_BYTES = 128 * MEBIBYTE;
export const STANDARD_INPUT = '-';

/** What a failed system call means, without Node's call name and path. */
export function systemReason(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

/** A file's bytes; `-` is standard input. */
export function readBytes(file: string, maxBytes: number = MAX_FILE_BYTES): Buffer {
  try {
    if (file === STANDARD_INPUT) return readFileSync(0);
    const stats = statSync(file);
    if (stats.isDirectory()) throw new Error('it is a folder');
    if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new Error('it is a device');
    if (stats.size > maxBytes)
      throw new Error(`it is over the limit of ${maxBytes / MEBIBYTE} MiB`);
    return readFileSync(file);
  } catch (error) {
    throw new InputError(`cannot read: ${systemReason(error)}`, { file });
  }
}

function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows as a zero beside each of the first ASCII characters.
  const zeros = [...bytes.subarray(0, 8)].map((byte) => (byte === 0 ? '0' : 'x')).join('');
  if (zeros === 'x0x0x0x0') return 'utf-16le';
  return zeros === '0x0x0x0x' ? 'utf-16be' : 'utf-8';
}

/** Drops a byte order mark, and ends lines with `\n`. */
export const normaliseText = (text: string): string =>
  text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');

export const isUnicode = (bytes: Buffer): boolean => encodingOf(bytes) !== 'utf-8' || isUtf8(bytes);

/** Each line as UTF-8 if it is that, else as Latin-1: a mailbox or a pasted comment can mix the two. */
export function decodeLines(bytes: Buffer): { text: string; isUtf8: boolean }[] {
  const lines = normaliseText(bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '')).split('\n');
  return lines.map((text) => {
    if (!/[\x80-\xff]/.test(text)) return { text, isUtf8: true };
    const line = Buffer.from(text, 'latin1');
    return isUtf8(line) ? { text: line.toString(), isUtf8: true } : { text, isUtf8: false };
  });
}

/** Text however it was saved (UTF-8, UTF-16 or else Latin-1), with no mark and `\n` line ends. */
export function decodeText(bytes: Buffer, file: string): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8') throw new InputError('is not text: its UTF-16 is damaged', { file });
    text = decodeLines(bytes)
      .map((line) => line.text)
      .join('\n');
  }
  if (text.includes('\0')) throw new InputError('is a binary file, not text', { file });
  return normaliseText(text);
}

/** For text that will be run, see `readCode`. */
export function readText(file: string, maxBytes?: number): string {
  return decodeText(readBytes(file, maxBytes), file);
}
