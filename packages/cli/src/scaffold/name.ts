import { InputError } from '@klpkit/input';

/** Linux keeps a module's name in 56 bytes, with its terminator. */
const MAX_LENGTH = 55;
/** Objects of the simulated kernel and of the templates. */
const TAKEN = new Set(['vmlinux', 'virtio_net', 'demo_driver', 'next_version']);

function objectionTo(name: string, words: string): string | undefined {
  if (/[^\P{L}A-Za-z]/u.test(words)) return 'a module name has only ASCII letters, digits and "_"';
  if (name === '') return 'it has no letter or digit';
  if (name.length > MAX_LENGTH) return `Linux allows at most ${MAX_LENGTH} characters`;
  return TAKEN.has(name) ? 'that name is taken' : undefined;
}

/** `My Fix-2` becomes `my_fix_2`. The result is safe in code, in a shell and as a file name. */
export function toModuleName(given: string): string {
  const words = given.normalize('NFKD').replace(/\p{M}/gu, '');
  const name = words
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
    .replace(/^_|_$/g, '');
  const objection = objectionTo(name, words);
  if (objection === undefined) return name;
  throw new InputError(`cannot name a module after "${given}": ${objection}; give --name NAME`);
}
