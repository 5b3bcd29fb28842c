import { show } from '@klpkit/input';
import type { ApiFunction, KernelPlugin, LogLevel } from '@klpkit/sdk';

const LEVELS: LogLevel[] = ['emerg', 'alert', 'crit', 'err', 'warn', 'notice', 'info', 'debug'];
const CONVERSION = /%([-0#+ ]*)(\d{0,3})(?:\.(\d{1,3}))?(?:ll|hh|[lhzt])?([%cdiuoxXs]|p[SsKx]?)/g;
const RADIX: Record<string, number> = { u: 10, o: 8, x: 16, X: 16 };

function convert(conversion: string, value: unknown, flags: string): string {
  if (conversion === 's')
    return typeof value === 'string' ? value : value === null ? '(null)' : show(value);
  if (conversion.startsWith('p'))
    return typeof value === 'function' ? show(value) : value ? '(ptrval)' : '(null)';
  if (conversion === 'c' && typeof value === 'string') return value.charAt(0);
  if (typeof value !== 'number' && typeof value !== 'boolean' && typeof value !== 'bigint')
    return show(value);
  const number = Math.trunc(Number(value));
  if (conversion === 'c') return String.fromCharCode(number);
  const radix = RADIX[conversion];
  // Past 2^53, String() would print zeroes for the last digits.
  const exact = Math.abs(number) > 2 ** 53 && Number.isFinite(number) ? BigInt(number) : number;
  if (radix === undefined) return String(exact);
  const digits =
    (flags.includes('#') && radix === 16 ? '0x' : '') +
    (number < 0 ? number >>> 0 : exact).toString(radix);
  return conversion === 'X' ? digits.toUpperCase() : digits;
}

interface Conversion {
  whole: string;
  flags: string;
  width: number;
  precision: string | undefined;
  letter: string;
}

const MAX_FORMATS = 1000;
/** Formats as their texts and conversions. The same few are printed thousands of times. */
const parsedFormats = new Map<string, (string | Conversion)[]>();

function parse(format: string): (string | Conversion)[] {
  const pieces: (string | Conversion)[] = [];
  let end = 0;
  for (const match of format.matchAll(CONVERSION)) {
    const [whole, flags = '', width, precision, letter = ''] = match;
    pieces.push(
      format.slice(end, match.index),
      letter === '%' ? '%' : { whole, flags, width: Number(width), precision, letter },
    );
    end = match.index + whole.length;
  }
  pieces.push(format.slice(end));
  if (parsedFormats.size < MAX_FORMATS) parsedFormats.set(format, pieces);
  return pieces;
}

function render({ flags, width, precision, letter }: Conversion, value: unknown): string {
  const full = convert(letter, value, flags);
  const text = letter === 's' && precision ? full.slice(0, Number(precision)) : full;
  if (width === 0) return text;
  if (flags.includes('-')) return text.padEnd(width);
  if (!flags.includes('0')) return text.padStart(width);
  const prefix = /^(-|0x)?/i.exec(text)![0];
  return prefix + text.slice(prefix.length).padStart(width - prefix.length, '0');
}

/** The kernel's printf. A conversion with no argument left stays as it is. */
function sprintf(format: unknown, args: unknown[]): string {
  let text = '';
  let next = 0;
  for (const piece of parsedFormats.get(String(format)) ?? parse(String(format))) {
    if (typeof piece === 'string') text += piece;
    else text += next < args.length ? render(piece, args[next++]) : piece.whole;
  }
  return text;
}

function printAt(level: LogLevel): ApiFunction {
  return (kernel, format, ...args) => kernel.log(level, sprintf(format, args));
}

export const printk: KernelPlugin = {
  name: 'printk',
  api: {
    ...Object.fromEntries(LEVELS.map((level) => [`pr_${level}`, printAt(level)])),
    printk: printAt('warn'),
    seq_printf(_, file: { text?: string }, format: string, ...args: unknown[]) {
      file.text = (Object.hasOwn(file, 'text') ? file.text : '') + sprintf(format, args);
    },
    WARN_ON(kernel, condition: unknown) {
      if (condition) kernel.fault('warn-on', 'the condition of a WARN_ON holds');
      return Boolean(condition);
    },
    BUG_ON(kernel, condition: unknown) {
      if (condition) kernel.oops('oops', 'the condition of a BUG_ON holds');
    },
  },
};
