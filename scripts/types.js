// Emits the declarations of the two entry points, and only those. The rest would bring in the types
// of Node, acorn and esbuild, which users need not have.

import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

const require = createRequire(import.meta.url);

async function runCompiler(outDir) {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin', 'tsc');
  const args = [tsc, '-p', 'scripts/tsconfig.types.json', '--outDir', outDir];
  await promisify(execFile)(process.execPath, args).catch((error) => {
    throw new Error(`tsc failed:\n${error.stdout}${error.stderr}`);
  });
}

export async function emitTypes(outDir) {
  const emitted = resolve(outDir, 'all');
  await runCompiler(emitted);
  const paths = { '@klpkit/*': [join(emitted, '*/src/index.d.ts')] };
  const bundle = await rollup({
    input: {
      sdk: join(emitted, 'sdk/src/index.d.ts'),
      runtime: join(emitted, 'cli/src/runtime.d.ts'),
    },
    plugins: [dts({ compilerOptions: { paths } })],
    treeshake: { moduleSideEffects: false },
    onwarn: () => {},
  });
  // One shared chunk, since a branded type declared twice would be two types.
  const { output } = await bundle.write({ dir: outDir, chunkFileNames: 'shared.d.ts' });
  rmSync(emitted, { recursive: true });
  const chunks = new Set(output.map(({ fileName }) => fileName));
  const foreign = output.flatMap(({ imports }) => imports).find((id) => !chunks.has(id));
  if (foreign) throw new Error(`the public types need ${foreign}`);
}
