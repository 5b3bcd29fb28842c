import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../packages/runtime/src/index.ts';
import { ROOT, workspace } from '../helpers/cli.ts';
import { blocksOf, runExamples } from '../helpers/docs.ts';
import { execute, linkPackages, STRICT_TSCONFIG, tsc } from '../helpers/project.ts';

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const filesOf = (page, folder = '') =>
  Object.fromEntries(
    blocksOf(page)
      .filter(({ title }) => title)
      .map(({ title, body }) => [folder + title, body]),
  );

test.each([
  'first-patch',
  'callback-orders',
  'cumulative',
  'scripts',
  'shell-and-timeline',
  'typescript-to-c',
])('the examples of %s.md', (page) => {
  runExamples(`docs/${page}.md`);
});

test("the README's fault is what lint prints for the first patch", () => {
  const { stdout } = workspace(filesOf('docs/first-patch.md')).klpkit('lint', 'patch.ts');
  expect(read('README.md')).toContain(`$ klpkit lint patch.ts\n${stdout}`);
});

test("the README's commands print what it shows, and its TypeScript gives its C", () => {
  const folder = runExamples('README.md', filesOf('docs/first-patch.md'));
  const excerpt = (wanted) =>
    blocksOf('README.md').find(({ language }) => language === wanted).body;
  const unindented = (text) => text.replace(/^ +/gm, '');
  expect(unindented(folder.read('my-fix/patch.ts'))).toContain(unindented(excerpt('ts')));
  expect(folder.read('dist/my_fix/my_fix.c')).toContain(excerpt('c'));
  expect(folder.klpkit('lint', '--fix', 'patch.ts').status).toBe(0);
});

test('the README links every page', () => {
  const readme = read('README.md');
  const pages = globSync('docs/*.md', { cwd: ROOT });
  expect(pages).not.toEqual([]);
  expect(pages.filter((page) => !readme.includes(`](${page})`))).toEqual([]);
});

test('the TypeScript in the manual type-checks, and its tests pass', () => {
  const folder = workspace({
    ...filesOf('docs/sdk.md'),
    ...filesOf('docs/first-patch.md', 'first/'),
    ...filesOf('docs/callback-orders.md', 'orders/'),
    ...filesOf('docs/cumulative.md', 'cumulative/'),
    ...filesOf('docs/verify.md', 'verify/'),
    'tsconfig.json': JSON.stringify({
      ...JSON.parse(STRICT_TSCONFIG),
      exclude: ['**/*.test.ts', 'node_modules'],
    }),
    'package.json': '{"type":"module"}',
  });
  linkPackages(folder.dir);
  expect(tsc(folder.dir)).toEqual({ status: 0, output: '' });
  const vitest = execute(process.execPath, ['node_modules/vitest/vitest.mjs', 'run'], {
    cwd: folder.dir,
  });
  expect(vitest).toMatchObject({ status: 0, output: expect.stringContaining('3 passed') });
});

test('scripts.md gives the usage of every command', () => {
  const page = read('docs/scripts.md').replaceAll('\\|', '|');
  for (const [name, { usage }] of COMMANDS)
    expect(page).toContain(`\`${`${name} ${usage}`.trim()}\``);
});

test('every link leads to a file', () => {
  const broken = globSync(['README.md', 'docs/**/*.md', 'samples/*/README.md'], {
    cwd: ROOT,
  }).flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http|#)([^)#]+)|src(?:set)?="([^"]+)"/g)]
      .map(([, link, image]) => join(dirname(page), link ?? image))
      .filter((path) => !existsSync(join(ROOT, path))),
  );
  expect(broken).toEqual([]);
});

test('every link to a section leads to a heading', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = globSync(['README.md', 'docs/**/*.md'], { cwd: ROOT }).flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)#([^)]+)\)/g)]
      .filter(
        ([, file, anchor]) => !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor),
      )
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
