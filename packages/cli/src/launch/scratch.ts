import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

/** Enough for any of the scripts. Pages that are never touched cost nothing. */
const USUAL_BYTES = 8 * 2 ** 20;

let scratch = Buffer.allocUnsafeSlow(USUAL_BYTES);

/** A file's bytes, until the next call. Reading into fresh memory would be mostly page faults. */
export function borrowBytes(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const { size } = fstatSync(descriptor);
    if (size > scratch.length) scratch = Buffer.allocUnsafeSlow(size);
    let length = 0;
    for (let count = 1; count > 0; length += count)
      count = readSync(descriptor, scratch, length, size - length, length);
    return scratch.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}
