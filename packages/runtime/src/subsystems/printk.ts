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
  if (radix === undefined) return String(number);
  const digits =
    (flags.includes('#') && radix === 16 ? '0x' : '') +
    (number < 0 ? number >>> 0 : number).toString(radix);
  return conversion === 'X' ? digits.toUpperCase() : digits;
}

/** The kernel's printf. A conversion with no argument left stays as it is. */
export function sprintf(format: unknown, args: unknown[]): string {
  let next = 0;
  return String(format).replace(
    CONVERSION,
    (whole, flags: string, width: string, precision: string | undefined, conversion: string) => {
      if (conversion === '%') return '%';
      if (next >= args.length) return whole;
      if (whole.length === 2) return convert(conversion, args[next++], flags);
      const full = convert(conversion, args[next++], flags);
      const text = conversion === 's' && precision ? full.slice(0, Number(precision)) : full;
      if (flags.includes('-')) return text.padEnd(Number(width));
      if (!flags.includes('0')) return text.padStart(Number(width));
      const prefix = /^(-|0x)?/i.exec(text)![0];
      return prefix + text.slice(prefix.length).padStart(Number(width) - prefix.length, '0');
    },
  );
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
