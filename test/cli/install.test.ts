// These need the npm registry. They work on copies, since packing runs `prepare`, which builds dist.

import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../helpers/cli.ts';
import { execute, STRICT_TSCONFIG, tsc } from '../helpers/project.ts';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const QUIET = {
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
};
const USER = `import { compile, createKernel, lint, type Fault } from 'klpkit/runtime';
import { ENOMEM } from 'klpkit/sdk';
const kernel = createKernel();
kernel.fail('kzalloc');
const faults: readonly Fault[] = kernel.faults;
if (kernel.insmod(await compile('fix/patch.ts')) !== -ENOMEM || faults.length > 0) throw new Error();
for (const file of ['fix/patch.ts', 'real/real.c']) if (!(await lint(file)).complete) throw new Error();
`;

function succeed(cwd, program, ...args) {
  const { status, output } = execute(program, args, { cwd, env: QUIET });
  expect(status, output).toBe(0);
  return output;
}

function copyOfCheckout(paths) {
  const copy = workspace();
  for (const path of paths.filter((each) => existsSync(join(ROOT, each))))
    cpSync(join(ROOT, path), copy.path(path), { recursive: true });
  return copy;
}

function expectWorkingInstall(specifier) {
  const user = workspace({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({
      ...JSON.parse(STRICT_TSCONFIG),
      files: ['user.ts', 'fix/patch.ts'],
    }),
    'user.ts': USER,
    'user.js': USER.replace(', type Fault', '').replace(': readonly Fault[]', ''),
  });
  succeed(user.dir, 'npm', 'install', specifier);
  const installed = (...args) => succeed(user.dir, user.path('node_modules/.bin/klpkit'), ...args);
  installed('new', 'fix');
  installed('new', 'real', '--lang', 'c');
  expect(installed('lint')).toBe('Checked 2 patches: no problems.\n');
  installed('build');
  expect(installed('run', 'dist/fix.klp')).toContain('post-unpatch of vmlinux');
  installed('verify', 'fix');
  succeed(user.dir, process.execPath, 'user.js');
  expect(tsc(user.dir)).toEqual({ status: 0, output: '' });
  expect(user.exists('fix/.gitignore') && user.exists('fix/.github/workflows/ci.yml')).toBe(true);
  expect(user.read('node_modules/klpkit/dist/THIRD-PARTY-NOTICES.txt')).toMatch(/^yargs [^]*/m);
  return user;
}

test("the tarball passes publint and installs, and so does a new project's copy of klpkit", async () => {
  const copy = copyOfCheckout([...manifest.files, 'LICENSE', 'README.md']);
  copy.write({ 'package.json': JSON.stringify({ ...manifest, scripts: {} }) });
  succeed(copy.dir, 'npm', 'pack');
  const tarball = copy.path(`klpkit-${manifest.version}.tgz`);
  const { messages } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
    level: 'warning',
  });
  expect(messages).toEqual([]);

  const user = expectWorkingInstall(tarball);
  rmSync(user.path('node_modules'), { recursive: true });
  // The other two, vitest and typescript, would only make this slower.
  const project = JSON.parse(user.read('fix/package.json'));
  user.write({
    'fix/package.json': JSON.stringify({
      ...project,
      devDependencies: { klpkit: project.devDependencies.klpkit },
    }),
  });
  succeed(user.path('fix'), 'npm', 'install');
  expect(succeed(user.path('fix'), 'npm', 'run', 'build')).toContain('Wrote dist/fix.klp');
});

test('a git URL installs', () => {
  const tracked = succeed(
    ROOT,
    'git',
    'ls-files',
    '--cached',
    '--others',
    '--exclude-standard',
    '-z',
    '--',
    ':!test',
  );
  const copy = copyOfCheckout(tracked.split('\0').filter(Boolean));
  succeed(copy.dir, 'git', 'init', '--quiet');
  succeed(copy.dir, 'git', 'add', '.');
  succeed(
    copy.dir,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--quiet',
    '--no-gpg-sign',
    '-m',
    'Test',
  );
  expectWorkingInstall(`git+${pathToFileURL(copy.dir).href}`);
}, 240_000);
