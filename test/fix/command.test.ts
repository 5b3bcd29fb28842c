import { chmodSync, lstatSync, readFileSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withChanges } from '../../packages/cli/src/fix/respell.ts';
import { workspace } from '../helpers/cli.ts';
import { LEAKY, patchSource } from '../helpers/patches.ts';

const source = (word, going, gone) =>
  patchSource({
    imports: ['kfree', 'kzalloc'],
    top: `let buf = null; // ${word}`,
    callbacks: `prePatch: () => ((buf = kzalloc(64)) ? 0 : -12),
preUnpatch() {\n${going}},\npostUnpatch() {\n${gone}},`,
  });
const release = (word) => `  kfree(buf); // Frees ${word}\n`;
const wrong = (word) => source(word, release(word), '');
const right = (word) => source(word, '', release(word));

const crlf = (text) => text.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');

const SAVED = {
  'utf8-mark-crlf': ['größe 😀', (text) => Buffer.from(`\uFEFF${crlf(text)}`)],
  'utf16le-mark': ['größe 😀', (text) => utf16(`\uFEFF${crlf(text)}`)],
  utf16be: ['größe', (text) => utf16(text).swap16()],
  'latin1-cr': ['größe', (text) => latin1(text.replaceAll('\n', '\r'))],
  // Its last byte is a no-break space in Latin-1.
  'shift-jis': ['\x89\xf0\x95\xfa\x82\xa0', latin1],
  'mixed-ends': ['x', (text) => Buffer.from(text.replace('\n', '\r\n').trimEnd())],
};

test('each file keeps its encoding, mark and line ends, and a link and a mode stay', () => {
  const folder = workspace({
    ...Object.fromEntries(
      Object.entries(SAVED).map(([name, [word, save]]) => [`src/${name}.ts`, save(wrong(word))]),
    ),
    'elsewhere.ts': LEAKY,
  });
  symlinkSync('../elsewhere.ts', folder.path('src/link.ts'));
  chmodSync(folder.path('elsewhere.ts'), 0o750);
  const { status, stdout } = folder.klpkit('lint', '--fix', 'src');
  expect(stdout).toContain('Fixed src/link.ts: Move the release from pre-unpatch to post-unpatch.');
  expect(stdout).toContain('Checked 7 patches: no problems.');
  expect(status).toBe(0);
  for (const [name, [word, save]] of Object.entries(SAVED))
    expect(readFileSync(folder.path(`src/${name}.ts`)), name).toEqual(save(right(word)));
  expect(lstatSync(folder.path('src/link.ts')).isSymbolicLink()).toBe(true);
  expect(statSync(folder.path('elsewhere.ts')).mode & 0o777).toBe(0o750);
  expect(readdirSync(folder.path('src'))).toHaveLength(7);
});

test('lines that read alike keep their own bytes', () => {
  const twins = Buffer.concat([latin1('// größe\n'), Buffer.from('// größe\n')]);
  const edit = { start: 0, end: 0, text: 'new\n' };
  expect(withChanges(twins, 'a.c', [[edit]])).toEqual(Buffer.concat([latin1('new\n'), twins]));
});

test("a line added to a hunk ends as the hunk's lines do, not as the headers", () => {
  const edit = { start: 6, end: 6, text: '+b\n' };
  expect(String(withChanges(latin1('@@\n+a\r\n-- \n'), 'a.patch', [[edit]]))).toBe(
    '@@\n+a\r\n+b\r\n-- \n',
  );
});

test("what is left is reported, and code that is someone else's is not changed", () => {
  const hooks = `import { kfree, kzalloc } from 'klpkit/sdk';
let buf = null;
export const hooks = { postPatch() { buf = kzalloc(8); }, postUnpatch: () => kfree(buf) };\n`;
  const user = (from) =>
    patchSource({ top: `import { hooks } from '${from}';`, callbacks: '...hooks' });
  const folder = workspace({
    'klpkit.config.json': '{ "ignores": ["vendor"] }',
    'own.ts': user('./hooks.ts'),
    'hooks.ts': hooks,
    'vendored.ts': user('./vendor/hooks.ts'),
    'vendor/hooks.ts': hooks,
  });
  const { status, stdout } = folder.klpkit('lint', '--fix', '--format', 'json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout).diagnostics.map(({ file }) => file)).toEqual(['vendor/hooks.ts']);
  expect(folder.read('hooks.ts')).toBe(hooks.replace('postUnpatch', 'preUnpatch'));
  expect(folder.read('vendor/hooks.ts')).toBe(hooks);
});

test.each([
  ['-', 'cannot change standard input'],
  ['--watch', 'as you edit them'],
  ['--upgrade', 'without --upgrade'],
  ['broken.c', 'broken.c: is a binary file'],
])('with %s, nothing is written', (argument, cause) => {
  const folder = workspace({ 'patch.ts': LEAKY, 'broken.c': 'int\0\0\0' });
  expect(folder.klpkit('lint', '--fix', 'patch.ts', argument)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(`^klpkit: .*${cause}.*\n$`),
  });
  expect(folder.read('patch.ts')).toBe(LEAKY);
});
