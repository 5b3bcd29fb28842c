import { compile, lint } from 'klpkit/runtime';
import { expect, test } from 'vitest';
import { Projects } from '../../packages/cli/src/config/project.ts';
import { decodeCode } from '../../packages/input/src/index.ts';
import { klpkit, workspace } from '../helpers/cli.ts';
import { CLEAN, patchSource } from '../helpers/patches.ts';

/** Each character stands for one byte. */
const bytes = (text) => Buffer.from(text, 'latin1');
const utf8 = (text) => Buffer.from(text).toString('latin1');
const CAUSE = "the file's encoding is not UTF-8";
const GBK = '\xd6\xd0\xce\xc4';
/** 表 in CP932. Its second byte is a backslash. */
const CP932 = '\x95\\';

test.each([
  ['GBK', `a = '${GBK}';`, '1:6'],
  ['GBK after a word', `a = 'patch\xca\xa7\xb0\xdc';`, '1:11'],
  ['GBK that looks like accents', `a = 'ab\xc4\xe4cd';`, '1:8'],
  ['GBK that looks like an accent and a sign', "a = 'CPU\xe9_';", '1:9'],
  ['half-width kana after a word', "a = 'ok\xc4';", '1:8'],
  ['CP932', `// ${CP932}\r\na = '${CP932}';`, '2:6'],
  ['Windows-1251', "a = '\xe4\xe0';", '1:6'],
  ['a letter that is è or č', "a = 'cr\xe8me';", '1:8'],
  ['a euro sign', "a = '5\x80';", '1:7'],
  ['a template', `a = \`\${1 /* ${GBK} */}\n// ${GBK}\`;`, '2:4'],
  ['a string that looks like a comment', `a = 'http://${GBK}';`, '1:13'],
  ['a regular expression', `a = /[/*]${GBK}/;`, '1:10'],
  ['a name', `let ${GBK};`, '1:5'],
  ['GBK that is UTF-8 by chance', `// ${GBK}\na = '\xd7\xb4\xcc\xac';`, '2:6'],
])('%s is refused at its place', (_, text, place) => {
  expect(() => decodeCode(bytes(text), 'a.ts')).toThrow(`a.ts:${place}: ${CAUSE}`);
});

test.each([
  [`/* ${GBK}\n${CP932} */ a = "'"; // ${CP932}\nb = 1 / 2; // ${GBK}`, 'b = 1 / 2;'],
  ["a = 'caf\xe9, Gr\xf6\xdfe, \xfcber';", 'café, Größe, über'],
  [`// J\xf8rgen\na = '${utf8('déjà 中文')}';`, 'déjà 中文'],
  [`// ${GBK}\na = '${utf8('中文')}';`, '中文'],
])('what is certain is read (%#)', (text, expected) => {
  expect(decodeCode(bytes(text), 'a.ts')).toContain(expected);
});

test.each([GBK, CP932])(
  'the linter and the compiler name the encoding, in an import too (%#)',
  async (word) => {
    const { path } = workspace({
      'own.ts': bytes(patchSource({ top: `const word = '${word}';` })),
      'importer.ts': patchSource({ top: "import './words.ts';" }),
      'words.ts': bytes(`export const word = '${word}';`),
    });
    for (const read of [lint, compile]) {
      await expect(read(path('own.ts'))).rejects.toThrow(`own.ts:2:15: ${CAUSE}`);
      await expect(read(path('importer.ts'))).rejects.toThrow(`words.ts:1:22: ${CAUSE}`);
    }
  },
);

test('a file that is no part of a patch may be in any encoding', () => {
  const folder = workspace({
    'patch.ts': CLEAN,
    'tool.js': bytes(`import os from 'node:os';\nexport default '${CP932}';`),
  });
  expect(folder.klpkit('build')).toMatchObject({ status: 0, stderr: '' });
});

test('configs, plugins, scripts and standard input are held to the same', async () => {
  for (const files of [
    { 'klpkit.config.json': bytes(`// ${GBK}\n{ "ignores": ["${CP932}"] }`) },
    {
      'klpkit.config.json': '{ "plugins": ["./p.ts"] }',
      'p.ts': bytes(`// ${GBK}\nexport default { name: '${GBK}' };`),
    },
  ])
    await expect(new Projects().of(workspace(files).dir)).rejects.toThrow(
      new RegExp(`:2:\\d+: ${CAUSE}`),
    );
  const script = bytes(`lsmod # it's ${GBK}\necho '# ${GBK}'`);
  expect(workspace().script(script).stderr).toContain(`<stdin>:2:9: ${CAUSE}`);
  expect(klpkit(['lint', '--stdin-filename', 'a.ts'], { input: bytes(`'${GBK}'`) })).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(`a.ts:1:2: ${CAUSE}`),
  });
});

test.each([
  [`pr_info("${GBK} caf\xe9\\"\\n"); // ${CP932}`, false],
  [`pr_info("${CP932}");`, true],
  [`pr_info("%s%s", "${CP932}", "${CP932}");`, true],
  ['\xa1\xa1pr_info("a");', true],
])('in C the encoding is named where it breaks the code (%#)', async (statement, isBroken) => {
  const source = `static void hello(patch_object *obj)\n{\n\t${statement}\n}\nKPATCH_POST_PATCH_CALLBACK(hello);\n`;
  const { diagnostics, complete } = await lint(workspace({ 'a.c': bytes(source) }).path('a.c'));
  const lines = diagnostics
    .filter(({ message }) => message.includes(CAUSE))
    .map(({ line }) => line);
  expect({ lines, complete }).toEqual({ lines: isBroken ? [3] : [], complete: !isBroken });
});
