import { dirname, resolve } from 'node:path';
import { createBundle, type Bundle } from '@klpkit/runtime';

/** Compiles a patch or module, without linting it. */
export async function compile(file: string): Promise<Bundle> {
  const { build } = await import('esbuild');
  const sourceRoot = dirname(resolve(file));
  const { outputFiles } = await build({
    entryPoints: [resolve(file)],
    absWorkingDir: sourceRoot,
    outfile: 'bundle.js',
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'neutral',
    target: 'es2022',
    external: ['klpkit/sdk'],
    sourcemap: 'external',
    tsconfigRaw: {},
    logLevel: 'silent',
  });
  const [map, code] = outputFiles.map(({ text }) => text);
  return createBundle({ code: code!, sourceMap: JSON.parse(map!), file, sourceRoot });
}
