import * as sdk from '@klpkit/sdk';

const errnoByName = new Map(
  Object.entries(sdk).filter((entry): entry is [string, any] => /^E[A-Z\d]+$/.test(entry[0])),
);

/** `-19` as `-ENODEV`; other numbers as they are. */
export function errnoName(result: number): string {
  for (const [name, errno] of errnoByName) if (errno === -result) return `-${name}`;
  return String(result);
}

/** Whether a value is 0 or a negative errno. */
export function isStatus(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) <= 0 && (value as number) >= -4095;
}
