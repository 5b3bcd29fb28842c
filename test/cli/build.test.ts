import { once } from 'node:events';
import { readdirSync, symlinkSync } from 'node:fs';
import { compile } from 'klpkit/runtime';
import { expect, test } from 'vitest';
import { encodeBundle } from '../../packages/runtime/src/index.ts';
import { workspace } from '../helpers/cli.ts';
import { CLEAN, LEAKY, ONE_WAY, patchSource } from '../helpers/patches.ts';
import { watching } from '../helpers/watch.ts';

const MODULE =
  "import { defineModule } from 'klpkit/sdk';\nconst driver = defineModule({ name: 'my-driver' });\nexport default driver;\n";
const many = (count) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, n) => [`p${n}/patch.ts`, patchSource({ name: `p${n}` })]),
  );

test('finds patches and modules, each once, and skips tests, output and packages', () => {
  const folder = workspace({
    'a/patch.ts': CLEAN,
    'a/helper.ts': 'export default 1;',
    '[b]/(x)/driver.ts': MODULE,
    ...Object.fromEntries(
      ['node_modules/x/p.ts', 'dist/p.ts', 'test/p.ts', 'a/p.test.ts', '.git/p.ts'].map((name) => [
        name,
        LEAKY,
      ]),
    ),
  });
  symlinkSync('..', folder.path('a/loop'));
  symlinkSync('a', folder.path('again'));
  symlinkSync('self', folder.path('self'));
  expect(folder.klpkit('build', '-o', 'out').status).toBe(0);
  expect(readdirSync(folder.path('out'))).toEqual(['fix.klp', 'my_driver.klp']);

  expect(folder.klpkit('build', '[b]/(x)/driver.ts', 'a/pat*.ts').stdout).toMatch(
    /my_driver.klp.*\n.*fix.klp/,
  );
  expect(folder.klpkit('build', 'self')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('symbolic links'),
  });
});

test('an error in any patch leaves the earlier output as it was', () => {
  const folder = workspace({ 'good.ts': CLEAN, 'leaky.ts': LEAKY, 'dist/fix.klp': 'earlier' });
  const { status, stdout } = folder.klpkit('build');
  expect(status).toBe(1);
  expect(stdout).toContain('Nothing was written.');
  expect(readdirSync(folder.path('dist'))).toEqual(['fix.klp']);
  expect(folder.read('dist/fix.klp')).toBe('earlier');
});

test('a warning builds, unless --max-warnings forbids it', () => {
  const folder = workspace({ 'patch.ts': ONE_WAY });
  expect(folder.klpkit('build', '--max-warnings', '0').status).toBe(1);
  expect(folder.exists('dist')).toBe(false);
  expect(folder.klpkit('build').status).toBe(0);
  expect(folder.exists('dist/one_way.klp')).toBe(true);
});

test('a Node built-in is an error with a code frame', () => {
  const folder = workspace({ 'patch.ts': patchSource({ top: "import 'fs';" }) });
  const { status, stdout } = folder.klpkit('build');
  expect(status).toBe(1);
  expect(stdout).toContain('patch.ts:2:8: error: "fs" is a Node built-in');
  expect(stdout).toContain("   2 | import 'fs';\n     |        ^^^^\n");
});

test('two patches with one name are an error at both', () => {
  const folder = workspace({
    'a.ts': patchSource({ name: 'my_fix' }),
    'b.ts': patchSource({ name: 'my-fix' }),
  });
  const { status, stdout } = folder.klpkit('build', '--format', 'json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout).diagnostics).toMatchObject([
    { rule: 'duplicate-name', file: 'b.ts', line: 4, notes: [{ file: 'a.ts', line: 4 }] },
  ]);
  expect(folder.exists('dist')).toBe(false);
});

test('a name cannot lead out of the output folder', () => {
  const folder = workspace({ 'patch.ts': patchSource({ name: '../escape' }) });
  expect(folder.klpkit('build').status).toBe(1);
  expect(readdirSync(folder.dir)).toEqual(['patch.ts']);
});

test('a place that cannot be written is status 2, and nothing is left or replaced', () => {
  const folder = workspace({
    ...many(2),
    file: '',
    'dist/p0.klp': 'earlier',
    'dist/p1.klp/in-the-way': '',
  });
  expect(folder.klpkit('build', '-o', 'file/out')).toMatchObject({
    status: 2,
    stderr: 'klpkit: file: cannot write: it is not a folder\n',
  });
  expect(folder.klpkit('build')).toMatchObject({
    status: 2,
    stderr: 'klpkit: dist/p1.klp: cannot write: it is a folder\n',
  });
  expect(readdirSync(folder.path('dist'))).toEqual(['p0.klp', 'p1.klp']);
  expect(folder.read('dist/p0.klp')).toBe('earlier');
});

test('an interrupt in the middle of writing leaves whole bundles and no temporary file', async () => {
  const folder = workspace({
    ...many(3),
    'klpkit.config.js': `import fs from 'node:fs';
      const { writeFileSync } = fs;
      fs.writeFileSync = (...args) => (writeFileSync(...args), process.kill(process.pid, 'SIGINT'));
      export default {};`,
  });
  expect(await once(folder.start('build'), 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(folder.path('dist'))).toEqual(['p0.klp', 'p1.klp', 'p2.klp']);
  expect((await compile(folder.path('dist/p2.klp'))).manifest.name).toBe('p2');
});

test('a large build gives the bytes of small ones, and still reports errors', async () => {
  const folder = workspace({
    ...many(30),
    'factory.ts': "import { definePatch } from 'klpkit/sdk';\nexport default () => definePatch;",
  });
  expect(folder.klpkit('build').status).toBe(0);
  expect(readdirSync(folder.path('dist'))).toHaveLength(30);
  expect(folder.read('dist/p17.klp')).toBe(
    String(encodeBundle(await compile(folder.path('p17/patch.ts')))),
  );

  folder.write({ 'p9/patch.ts': patchSource({ top: "import 'os';" }) });
  expect(folder.klpkit('build')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('p9/patch.ts:2:8'),
  });
});

test('--watch follows imports, new files and config, and outlives errors', async () => {
  const folder = workspace({
    'src/patch.ts': patchSource({
      top: "import { n } from '../shared.ts';",
      callbacks: 'prePatch: () => n',
    }),
    'shared.ts': 'export const n = 0;',
  });
  const after = watching(folder, 'build', 'src');
  await after({}, 'Wrote dist/fix.klp');
  await after({ 'shared.ts': 'export const n = ;' }, 'shared.ts:1:');
  await after({ 'shared.ts': 'export const n = -22;' }, 'Wrote dist/fix.klp');
  expect(folder.read('dist/fix.klp')).toContain('-22');
  await after({ 'src/other.ts': patchSource({ name: 'other' }) }, 'Wrote dist/other.klp');
  await after({ 'klpkit.config.json': '{ "rule": {} }' }, 'did you mean "rules"?');
});
