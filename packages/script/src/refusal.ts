import * as sdk from '@klpkit/sdk';

const errnoByName = new Map(
  Object.entries(sdk).filter((entry): entry is [string, any] => /^E[A-Z\d]+$/.test(entry[0])),
);

/** `-19` as `-ENODEV`; other numbers as they are. */
export function errnoName(result: number): string {
  for (const [name, errno] of errnoByName) if (errno === -result) return `-${name}`;
  return String(result);
}

/** The kernel said no. Unlike an `InputError`, the script goes on. */
export class Refusal {
  // Not an Error: `verify` meets thousands, and capturing their stacks would be a tenth of its time.
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}

const REASONS = new Map([
  [-2, 'No such file or directory'],
  [-11, 'it is in use'],
  [-12, 'Cannot allocate memory'],
  [-13, 'Permission denied'],
  [-14, 'Bad address'],
  [-16, 'Device or resource busy'],
  [-17, 'File exists'],
  [-19, 'No such device'],
  [-20, 'Not a directory'],
  [-21, 'Is a directory'],
  [-22, 'Invalid argument'],
]);

/** Passes on anything but an errno. */
export function granted<T>(what: string, result: T | number): T {
  if (typeof result !== 'number' || result === 0) return result as T;
  const reason = REASONS.get(result);
  throw new Refusal(`${what}: ${reason ? `${reason} (${errnoName(result)})` : errnoName(result)}`);
}
