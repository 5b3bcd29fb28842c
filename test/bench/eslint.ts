// The peer for `lint`. It is installed in a scratch folder, as it is no dependency of klpkit.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Job } from './measure.ts';

/** Type-aware ESLint over `files`, which are written under `scratch`. */
export function eslintJob(root: string, scratch: string, files: Record<string, string>): Job {
  const bin = join(scratch, 'node_modules/eslint/bin/eslint.js');
  const paths = { 'klpkit/sdk': [join(root, 'dist/types/sdk.d.ts')] };
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    types: [],
    skipLibCheck: true,
    paths,
  };
  const all = {
    'package.json': '{ "private": true, "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
    'eslint.config.js': `import ts from 'typescript-eslint';
export default [...ts.configs.recommendedTypeChecked, { languageOptions: { parserOptions: { projectService: true } } }];`,
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`src/${name}`, text])),
  };
  mkdirSync(join(scratch, 'src'), { recursive: true });
  for (const [name, text] of Object.entries(all)) writeFileSync(join(scratch, name), text);
  if (!existsSync(bin)) {
    execFileSync(
      'npm',
      ['install', '--silent', '--no-save', 'eslint', 'typescript-eslint', 'typescript@6'],
      { cwd: scratch, stdio: 'inherit' },
    );
  }
  return { args: [bin, 'src'], cwd: scratch, statuses: [0, 1] };
}
