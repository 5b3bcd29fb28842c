import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, decodeText, readBytes } from '@klpkit/input';
import { createBundle, parseBundle, type Bundle, type BundleCode } from '@klpkit/runtime';
import type { Diagnostic, Plugin } from '@klpkit/sdk';
import { CompileError } from './compile-error.ts';

/** Options of `compile`. */
export interface CompileOptions {
  /** For their `transform` hooks, esbuild plugins and kernel functions. */
  plugins?: readonly Plugin[] | undefined;
}

/** Runs the code's top level to learn its manifest. What goes wrong there is the patch's error. */
export function describe(code: BundleCode, plugins?: readonly Plugin[]): Bundle | Diagnostic {
  try {
    return createBundle(code, plugins);
  } catch (error) {
    if (!(error instanceof InputError) || error.place.file === undefined) throw error;
    const { file, line = 1, column = 1 } = error.place;
    return { rule: 'build', severity: 'error', message: error.reason, file, line, column };
  }
}

/**
 * Compiles a patch or module without linting it, or opens a `.klp` bundle. Takes a path or a
 * `file:` URL. Throws `InputError` with the place and the cause.
 */
export async function compile(
  source: string | { href: string },
  { plugins = [] }: CompileOptions = {},
): Promise<Bundle> {
  return compileFile(typeof source === 'string' ? source : fileURLToPath(source.href), plugins);
}

/** Adds each file that it reads, or looks for, to `read`. */
export async function compileFile(
  file: string,
  plugins: readonly Plugin[],
  read?: Set<string>,
): Promise<Bundle> {
  if (file === '-') throw new InputError('a patch cannot come from standard input; name its file');
  read?.add(resolve(file));
  const bytes = readBytes(file);
  if (file.endsWith('.klp') || bytes.toString('latin1', 0, 13) === 'klpkit-bundle')
    return parseBundle(bytes, file);
  if (/\.(c|h|ko|patch|diff)$/.test(file))
    throw new InputError(
      'only TypeScript runs in the simulator; check C with klpkit lint, or with --target linux',
      {
        file,
      },
    );
  decodeText(bytes, file);

  const { bundleSources } = await import('./bundler.ts');
  const [code] = await bundleSources([file], plugins, read);
  const result = describe(code!, plugins);
  if ('rule' in result) throw new CompileError([result]);
  return result;
}
