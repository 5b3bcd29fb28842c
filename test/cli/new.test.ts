import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toModuleName } from '../../packages/cli/src/scaffold/name.ts';
import { ROOT, workspace } from '../helpers/cli.ts';
import { execute, linkPackages, tsc } from '../helpers/project.ts';

const TEMPLATES = readdirSync(join(ROOT, 'templates')).filter(
  (name) => !['common', 'c'].includes(name),
);

test('every template passes its type check, lint, build, verify and tests, with no warning', () => {
  // Vite would transform the linked klpkit, as it does not lie in a node_modules.
  const config = { test: { server: { deps: { external: ['dist/runtime.mjs'] } } } };
  const folder = workspace({ 'vitest.config.mjs': `export default ${JSON.stringify(config)};` });
  linkPackages(folder.dir);
  expect(TEMPLATES).toHaveLength(7);
  for (const template of TEMPLATES) {
    expect(folder.klpkit('new', template, '--template', template).status).toBe(0);
    for (const file of ['README.md', '.gitignore', '.github/workflows/ci.yml', 'vendor/klpkit.tgz'])
      expect(folder.exists(`${template}/${file}`), file).toBe(true);
    expect(tsc(folder.path(template))).toEqual({ status: 0, output: '' });
  }
  const report = (...args) => JSON.parse(folder.klpkit(...args, '--format', 'json').stdout);
  expect(report('build')).toEqual({ diagnostics: [] });
  expect(readdirSync(folder.path('dist'))).toEqual(
    expect.arrayContaining(TEMPLATES.map((name) => `${toModuleName(name)}.klp`)),
  );
  expect(report('verify')).toMatchObject({
    diagnostics: [],
    complete: true,
    searches: { length: 8 },
  });
  expect(report('verify', '--upgrade', 'cumulative/patch.ts', 'cumulative/next.ts')).toMatchObject({
    diagnostics: [],
    complete: true,
  });

  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  const { status, output } = execute(process.execPath, [vitest, 'run'], { cwd: folder.dir });
  expect({ status, output }).toEqual({
    status: 0,
    output: expect.stringContaining('Test Files  7 passed'),
  });
});

test('--lang c names its files after the module, and lints clean', () => {
  const folder = workspace();
  expect(folder.klpkit('new', "a/It's-new", '--lang', 'c').stdout).toContain(
    "cd 'a/It'\\''s-new'\n",
  );
  expect(folder.read("a/It's-new/Kbuild")).toBe('obj-m := it_s_new.o\n');
  expect(folder.klpkit('lint', "a/It's-new/it_s_new.c").stdout).toBe(
    'Checked 1 patch: no problems.\n',
  );
});

test('--lang c gets a workflow, and the klpkit that the workflow installs', () => {
  const folder = workspace();
  expect(folder.klpkit('new', '.', '--lang', 'c', '--name', 'fix').status).toBe(0);
  expect(folder.read('.github/workflows/ci.yml')).toMatch(
    /npm install --global \.\/vendor\/klpkit\.tgz\n.* make lint\n.* make verify\n/,
  );
  expect(folder.exists('vendor/klpkit.tgz')).toBe(true);
  expect(folder.exists('package.json')).toBe(false);
});

test.each([
  ['My Fix-2', 'my_fix_2'],
  ['CVE-2024.1086', 'cve_2024_1086'],
  ['réseau', 'reseau'],
  ["'); $& </script>\n", 'script'],
  ['__proto__', 'proto'],
])('folder %j gives module %s', (folder, name) => {
  expect(toModuleName(folder)).toBe(name);
});

test.each(['修正2', '---', 'x'.repeat(56), 'vmlinux'])('folder %s is refused', (folder) => {
  expect(() => toModuleName(folder)).toThrow('give --name NAME');
});

test('writes into a folder that has other files, and never over one', () => {
  const folder = workspace({
    'a/notes.txt': 'mine',
    'b/README.md': 'mine',
    'c/.github': 'a file',
    'd/x': '',
  });
  symlinkSync('nowhere', folder.path('d/Kbuild'));
  expect(folder.klpkit('new', 'a', '--name', 'other').status).toBe(0);
  expect(folder.read('a/patch.ts')).toContain("name: 'other'");

  expect(folder.klpkit('new', 'b')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('would overwrite README.md'),
  });
  expect(folder.klpkit('new', 'c').status).toBe(2);
  expect(folder.klpkit('new', 'd', '--lang', 'c').status).toBe(2);
  expect(['b', 'c', 'd'].map((name) => readdirSync(folder.path(name)))).toEqual([
    ['README.md'],
    ['.github'],
    ['Kbuild', 'x'],
  ]);
  expect(folder.read('b/README.md')).toBe('mine');
});

test.each([
  [[], 'new needs a folder'],
  [['x', '--template', 'minimel'], 'did you mean "minimal"?'],
  [['x', '--template', 'minimal', '--lang', 'c'], 'is not for --lang c'],
])('new %j asks nothing off a terminal, and writes nothing', (args, cause) => {
  const folder = workspace();
  expect(folder.klpkit('new', ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
  expect(readdirSync(folder.dir)).toEqual([]);
});
