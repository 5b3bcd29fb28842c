import { createRequire } from 'node:module';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { fixture, workspace } from '../helpers/cli.ts';
import { CLEAN, LEAKY, ONE_WAY } from '../helpers/patches.ts';

const require = createRequire(import.meta.url);
const SARIF_SCHEMA = require('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
const HOSTILE = '100%\n::error::forged \x1b[2J\x9b [a](b)';
const HOSTILE_FILE = 'a b,c:é#.ts';
const hostileProject = () =>
  workspace({
    [HOSTILE_FILE]: `// \x1b[2J\n${CLEAN}`,
    'klpkit.config.js': `export default { plugins: [{ name: 'p', rules: [{ name: 'r', description: 'd', severity: 'error',
      check: ({ location: { file } }) => [{ location: { file, line: 1, column: 1 }, message: ${JSON.stringify(HOSTILE)} }] }] }] };`,
  });

test('pretty shows the source at both places', () => {
  const { status, stdout } = workspace({ 'patch.ts': LEAKY }).klpkit('lint');
  expect(status).toBe(1);
  expect(stdout).toMatch(/^patch\.ts:9:9: error: /);
  expect(stdout).toContain('   9 |   buf = kzalloc(64);\n     |         ^^^^^^^\n');
  expect(stdout).toContain('  12 | preUnpatch() { kfree(buf); } },\n     |                ^^^^^\n');
  expect(stdout).toMatch(/\n1 error\nChecked 1 patch\.\n$/);
});

test('json is one object, and a syntax error hides no other file', () => {
  const folder = workspace({ 'a.ts': CLEAN.replace('0 }', '0 ( }'), 'b.ts': LEAKY });
  const { status, stdout, stderr } = folder.klpkit('lint', '--format', 'json');
  expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
  expect(JSON.parse(stdout)).toEqual({
    complete: false,
    diagnostics: [
      expect.objectContaining({ rule: 'syntax', severity: 'error', file: 'a.ts', line: 7 }),
      expect.objectContaining({ rule: 'resource-leak', file: 'b.ts', line: 9, column: 9 }),
    ],
  });
});

test('C is linted by the installed command', () => {
  const { status, stdout } = workspace().klpkit('lint', fixture('symmetry/c/alloc-never-freed.c'));
  expect({ status, stdout }).toEqual({
    status: 1,
    stdout: expect.stringContaining('[resource-leak]'),
  });
});

test('sarif fits its schema, from lint and from verify', () => {
  const validate = new Ajv({ format: 'full', schemaId: 'auto' })
    .addMetaSchema(require('ajv/lib/refs/json-schema-draft-04.json'))
    .compile(SARIF_SCHEMA);
  const folder = workspace({ [HOSTILE_FILE]: LEAKY, 'good.ts': CLEAN });
  const [faulty, clean, verified] = [['lint'], ['lint', 'good.ts'], ['verify']].map((args) => {
    const log = JSON.parse(folder.klpkit(...args, '--format', 'sarif').stdout);
    expect(validate(log) || validate.errors).toBe(true);
    return log.runs[0];
  });
  expect(validate({ version: '2.1.0', runs: [{}] })).toBe(false);
  expect(clean.results).toEqual([]);
  expect([faulty, verified].map(({ tool }) => tool.driver.rules.at(-1))).toMatchObject(
    ['Everything that a patch takes', 'A module is unloaded'].map((words) => ({
      fullDescription: { text: expect.stringContaining(words) },
      help: { text: expect.stringContaining('Release in post-unpatch') },
    })),
  );
  expect(verified.results[0].properties.script).toContain('insmod');
  expect(faulty.results[0].locations[0].physicalLocation).toEqual({
    artifactLocation: { uri: 'a%20b%2Cc%3A%C3%A9%23.ts' },
    region: { startLine: 9, startColumn: 9, endLine: 9, endColumn: 16 },
  });
});

test('hostile text stays text in each format', () => {
  const folder = hostileProject();
  const [pretty, github, json, sarif] = ['pretty', 'github', 'json', 'sarif'].map(
    (format) => folder.klpkit('lint', '--format', format).stdout,
  );
  expect(pretty + github + json + sarif).not.toMatch(/[^\P{Cc}\n]|^::error::/mu);
  expect(github.split('\n')[0]).toBe(
    '::error file=a b%2Cc%3Aé#.ts,line=1,col=1,title=r::100%25%0A::error::forged \\x1b[2J\\x9b [a](b)',
  );
  expect(JSON.parse(json).diagnostics[0].message).toBe(HOSTILE);
  expect(JSON.parse(sarif).runs[0].results[0].message.text).toContain('\\[a\\](b)');
});

test('--max-warnings turns warnings into failure', () => {
  const folder = workspace({ 'patch.ts': ONE_WAY });
  expect(['1', '0'].map((limit) => folder.klpkit('lint', '--max-warnings', limit).status)).toEqual([
    0, 1,
  ]);
});

test('--quiet shows errors only, and hides nothing from --max-warnings or the summary', () => {
  const folder = workspace({ 'a.ts': ONE_WAY, 'b.ts': LEAKY });
  const { status, stdout } = folder.klpkit('lint', '--quiet', '--format', 'json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout).diagnostics).toMatchObject([{ file: 'b.ts', severity: 'error' }]);
  expect(folder.klpkit('lint', 'a.ts', '-q', '--max-warnings', '0')).toMatchObject({
    status: 1,
    stdout: 'Too many warnings: --max-warnings is 0.\nChecked 1 patch.\n',
  });
  const verified = folder.klpkit('verify', 'a.ts', '-q', '--max-states', '1', '--format', 'json');
  expect(JSON.parse(verified.stdout)).toMatchObject({ diagnostics: [], complete: false });
});

test('finding no patch is status 2, and a named file that is not source is not passed in silence', () => {
  const folder = workspace({
    'lib/helper.ts': 'export const a = 1;',
    'good.ts': CLEAN,
    'old.txt': LEAKY,
  });
  for (const command of ['lint', 'build'])
    expect(folder.klpkit(command, 'lib')).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('no patch found in lib'),
    });
  expect(folder.klpkit('lint', 'good.ts', 'old.txt').stdout).toContain('Skipped old.txt');
});

test("--explain prints a rule's page", () => {
  const folder = workspace();
  expect(folder.klpkit('lint', '--explain', 'resource-leak').stdout).toMatch(/^# .*resource-leak/);
  expect(folder.klpkit('lint', '--explain', '../ci')).toMatchObject({ status: 2, stdout: '' });
});

test('--explain knows the faults of verify, and relates them to rules both ways', () => {
  const explain = (name) => workspace().klpkit('lint', '--explain', name);
  expect(explain('double-free').stdout).toMatch(/^# double-free\n[^]*of `lint`: `double-release`/);
  expect(explain('double-release').stdout).toMatch(/`verify`: `double-free`, `bad-release`\.\n$/);
  expect(explain('use-after-free').stdout).toMatch(
    /## Incorrect[^]*An error of `run` and `verify`/,
  );
  expect(explain('deadlok').stderr).toContain('did you mean "deadlock"?');
});
