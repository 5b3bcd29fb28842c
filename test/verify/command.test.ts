import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture, workspace } from '../helpers/cli.ts';
import { patchSource, withImports } from '../runtime/sources.ts';

const symmetry = (name) => readFileSync(fixture('symmetry/ts', `${name}.ts`), 'utf8');
const source = (code, options) => withImports(patchSource(code, options));

test.each([
  ['post-patch-freed-late', 'leak', 6, ['reverse the disable']],
  ['global-saved-twice', 'global-not-restored', 12, ['left at 0', 'left at 15']],
  ['rcu-callback-outlives', 'leak', 6, ['RCU callback']],
])('the script for %s replays to the same fault', (name, rule, line, causes) => {
  const folder = workspace({ 'my patch.ts': symmetry(name) });
  const { status, stdout } = folder.klpkit('verify', 'my patch.ts', '--format', 'json');
  const report = JSON.parse(stdout);
  expect(status).toBe(1);
  expect(report).toMatchObject({
    complete: true,
    diagnostics: causes.map((cause) => ({
      rule,
      severity: 'error',
      file: 'my patch.ts',
      line,
      message: expect.stringContaining(cause),
    })),
  });
  const replay = folder.script(report.diagnostics[0].script);
  expect(replay.status).toBe(1);
  expect(replay.stderr).toMatch(new RegExp(`my patch.ts:${line}:\\d+: error: .*\\[${rule}\\]`));
});

test('a pass says what it explored, for each patch of a folder', () => {
  const folder = workspace({
    'a.ts': symmetry('alloc-paired'),
    'b.ts': source('', { objects: ['acme'] }),
    'helper.ts': 'export const n = 1;',
  });
  const { status, stdout } = folder.klpkit('verify');
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /alloc_paired: passed\. The search is complete: 5 states.*\nfix: passed.*\n.*stand-ins: acme\nExplored, within these bounds/,
  );
});

test('a search that is cut short says so, and can be made to fail', () => {
  const folder = workspace({ 'a.ts': symmetry('alloc-paired') });
  const { status, stdout } = folder.klpkit(
    'verify',
    'a.ts',
    '--max-states',
    '2',
    '--max-warnings',
    '0',
  );
  expect(status).toBe(1);
  expect(stdout).toContain('no fault so far. The search is NOT complete');
});

test("a syntax error hides no other patch's result, and leaves the whole incomplete", () => {
  const folder = workspace({
    'a.ts': 'export default definePatch({',
    'b.ts': symmetry('positive-errno'),
  });
  const report = JSON.parse(folder.klpkit('verify', 'a.ts', 'b.ts', '--format', 'json').stdout);
  expect(report).toMatchObject({
    complete: false,
    diagnostics: [{ file: 'a.ts' }, { rule: 'pre-patch-result' }],
  });
});

test('samples come from the config, and an upgrade lists its functions', () => {
  const folder = workspace({
    'v1.ts': source('function show(m) { if (m.a.b) kzalloc(1); }', { name: 'v1' }),
    'v2.ts': source('', { name: 'v2', extra: 'replace: true,' }),
    'klpkit.config.json': '{ "samples": { "cmdline_proc_show": [[{ "a": { "b": 1 } }]] } }',
  });
  const { status, stdout } = folder.klpkit('verify', '--upgrade', 'v1.ts', 'v2.ts');
  expect(status).toBe(1);
  expect(stdout).toContain(`call cmdline_proc_show '{"a":{"b":1}}'`);
  expect(stdout).toContain('keeps: vmlinux:cmdline_proc_show');
});

test.each([
  [[], 'no patch found'],
  [['missing.ts'], 'missing.ts: cannot read'],
  [['--time-limit', 'soon'], '--time-limit needs a number'],
])('verify %j is wrong usage', (args, message) => {
  expect(workspace().klpkit('verify', ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
