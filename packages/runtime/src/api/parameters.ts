import type { ParameterValue } from '../bundle/manifest.ts';

/** Reads `1`, `y`, `on` and their opposites, as the kernel does for a boolean. */
export function parseBoolean(text: string): boolean | undefined {
  if (/^([1yt]|on)/i.test(text)) return true;
  return /^([0nf]|of)/i.test(text) ? false : undefined;
}

/** Reads a decimal, `0x` or octal integer. */
function parseInteger(text: string): number | undefined {
  const [, sign, digits] = /^([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const magnitude = Number(/^0\d/.test(digits) ? `0o${digits}` : digits);
  if (!Number.isSafeInteger(magnitude)) return undefined;
  return sign === '-' ? 0 - magnitude : magnitude;
}

/** Text as a value of the same type as `like`, or undefined if it is not one. */
export function parseLike(like: unknown, text: string): ParameterValue | undefined {
  if (typeof like === 'boolean') return parseBoolean(text);
  if (typeof like === 'number') return parseInteger(text);
  return typeof like === 'string' ? text : undefined;
}

/** A value as sysfs shows it. */
export function formatValue(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Y' : 'N';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
