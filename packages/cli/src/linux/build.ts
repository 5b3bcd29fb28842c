// `build --target linux`: a folder for each patch, and with a kernel its module too.

import { join, resolve } from 'node:path';
import { buildGenerated } from '@klpkit/linux';
import type { BuiltBundle, Plugin } from '@klpkit/sdk';
import { CompileError } from '../build/compile-error.ts';
import type { Check } from '../check/check.ts';
import type { OutputFile } from '../io/write.ts';
import { onHost } from './host.ts';
import { translatePatch, type TranslatedPatch } from './translate.ts';

export interface Source {
  bundle: BuiltBundle;
  plugins: readonly Plugin[];
}

/** What cannot be translated is added to the check. A module for the simulator to patch is left out. */
export async function linuxOutputs(
  sources: readonly Source[],
  check: Check,
  outDir: string,
  kernel: string | undefined,
): Promise<OutputFile[]> {
  const patches: TranslatedPatch[] = [];
  for (const { bundle, plugins } of sources.filter(
    (each) => each.bundle.manifest.kind === 'patch',
  )) {
    try {
      patches.push(await translatePatch(bundle.source, plugins, check.read));
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      check.diagnostics.push(...error.diagnostics);
    }
  }
  if (check.failed) return [];
  if (patches.length === 0) throw check.nothingFound('a definePatch()');
  const outputs: OutputFile[] = patches.flatMap(({ name, files }) =>
    [...files].map(([file, bytes]) => ({ file: resolve(outDir, join(name, file)), bytes })),
  );
  if (kernel === undefined) return outputs;
  return onHost(kernel, async (host) => {
    for (const patch of patches)
      outputs.push({
        file: resolve(outDir, `${patch.name}.ko`),
        bytes: (await buildGenerated(host, patch)).bytes,
      });
    return outputs;
  });
}
