// What `lint -` reads from standard input.

import { resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import {
  InputError,
  STANDARD_INPUT,
  decodeCode,
  decodeText,
  isCOrDiff,
  isScript,
  readBytes,
} from '@klpkit/input';
import { statOf } from '../io/paths.ts';
import type { CheckFlags, PipedSource } from './check.ts';

const PLACE = { file: '<stdin>' };
/** The linter tells languages by their endings. */
const UNNAMED_DIFF = '<stdin>.patch';
const DIFF_HEADER = /^(--- .*\n\+\+\+ |diff -|From [\da-f]{40,64} )/m;

function readPiped(name: string | undefined): PipedSource {
  if (name !== undefined && !isScript(name) && !isCOrDiff(name))
    throw new InputError(
      `--stdin-filename needs an ending that tells the language, such as .ts, .c or .patch, not "${name}"`,
    );
  if (name !== undefined && statOf(name)?.isDirectory())
    throw new InputError(`--stdin-filename needs the name of a file, and ${name} is a folder`);
  const decode = isScript(name ?? '') ? decodeCode : decodeText;
  const text = decode(readBytes(STANDARD_INPUT), name ?? PLACE.file);
  if (text.trim() === '') throw new InputError('is empty', PLACE);
  if (name === undefined && !DIFF_HEADER.test(stripVTControlCharacters(text)))
    throw new InputError(
      'is not a diff; name source with --stdin-filename, as in --stdin-filename patch.ts',
      PLACE,
    );
  return { file: resolve(name ?? UNNAMED_DIFF), text };
}

/** The flags, with the text that `-` stands for. `--stdin-filename` alone implies `-`. */
export function withPipedSource<Flags extends CheckFlags>(
  flags: Flags,
  name: string | undefined,
): Flags {
  const paths = flags.paths?.length ? flags.paths : [STANDARD_INPUT];
  if (!paths.includes(STANDARD_INPUT))
    throw new InputError('--stdin-filename names standard input, so one of the paths must be -');
  if (flags.watch) throw new InputError('--watch cannot read standard input again; name a file');
  return { ...flags, paths, piped: readPiped(name) };
}
