import { encodeBundle } from '@klpkit/runtime';
import type { BuiltBundle, Diagnostic, Plugin } from '@klpkit/sdk';
import { bundleSources } from './bundler.ts';
import { CompileError } from './compile-error.ts';
import { describe } from './compile.ts';

/** Plain data, so that it can pass between threads. */
export interface Compiled {
  bundles: Omit<BuiltBundle, 'file'>[];
  errors: Diagnostic[];
  /** Every file that was read. */
  read: Set<string>;
}

export async function compileEntries(
  entries: readonly string[],
  plugins: readonly Plugin[],
): Promise<Compiled> {
  const compiled: Compiled = { bundles: [], errors: [], read: new Set() };
  try {
    for (const code of await bundleSources(entries, plugins, compiled.read)) {
      const result = describe(code, plugins);
      if ('rule' in result) compiled.errors.push(result);
      else
        compiled.bundles.push({
          source: code.file!,
          manifest: result.manifest,
          bytes: encodeBundle(result),
        });
    }
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    compiled.errors.push(...error.diagnostics);
  }
  return compiled;
}
