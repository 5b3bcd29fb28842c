import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture, workspace } from '../helpers/cli.ts';
import { CLEAN } from '../helpers/patches.ts';
import { added, fileDiff, hunk } from '../lint-c/lint.ts';

const source = (name) => readFileSync(fixture('cases/reports', name), 'utf8');
const [OLDER, NEWER] = [source('timeout-in-static-v1.c'), source('timeout-in-static-v2.c')];

const changing = (...names) =>
  fileDiff(
    'kernel/sys.c',
    ...names.map((name, index) =>
      hunk(10 + index * 20, ` {\n${added('\tcond_resched();')}\n \treturn 0;`, `int ${name}(void)`),
    ),
  );

test('folders are versions, and the order and places are of both', () => {
  const folder = workspace({ 'old/fix.c': OLDER, 'new/fix.c': NEWER });
  const { status, stdout } = folder.klpkit('lint', '--upgrade', 'old', 'new', '--format', 'json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    complete: true,
    diagnostics: [
      {
        rule: 'global-not-restored',
        file: 'new/fix.c',
        message: expect.stringContaining(
          'enable `old`, enable `new`, `new` replaces `old`, disable `new`',
        ),
        notes: [{ file: 'new/fix.c' }, { file: 'old/fix.c' }],
      },
    ],
  });
});

test('each step of a series of diffs lists its functions', () => {
  const folder = workspace({
    '1.patch': changing('a', 'b'),
    '2.patch': changing('b', 'c'),
    '10.patch': changing('c'),
  });
  const { status, stdout } = folder.klpkit('lint', '--upgrade', '.', '--format', 'json');
  expect(status).toBe(0);
  expect(JSON.parse(stdout).upgrades).toEqual([
    { from: '1', to: '2', adds: ['vmlinux:c'], keeps: ['vmlinux:b'], reverts: ['vmlinux:a'] },
    { from: '2', to: '10', adds: [], keeps: ['vmlinux:c'], reverts: ['vmlinux:b'] },
  ]);
});

test('versions are paired for one configuration of the kernel', () => {
  const wider = source('tally-v1.c').replace(
    'unsigned long reads;',
    '\n#ifdef CONFIG_SMP\nlong cpus;\n#endif\nunsigned long reads;',
  );
  expect(
    workspace({ 'a.c': wider, 'b.c': wider }).klpkit('lint', '--upgrade', 'a.c', 'b.c'),
  ).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Checked 2 patches: no problems.'),
  });
});

test('a suppression comment hides what only the upgrade shows', () => {
  const hidden = `// klpkit-disable-file global-not-restored -- the timeout is meant to stay\n${NEWER}`;
  expect(
    workspace({ 'a.c': OLDER, 'b.c': hidden }).klpkit('lint', '--upgrade', 'a.c', 'b.c'),
  ).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('no problems'),
  });
});

test('a comment for one rule does not hide what the upgrade shows under another', () => {
  const older = source('notifier-in-callbacks-v1.c').replace(
    /return (register_reboot_notifier\(.*\));/,
    'return $1 ?: -(jiffies & 1);',
  );
  const folder = workspace({
    'a.c': `// klpkit-disable-file failure-path-leak -- known\n${older}`,
    'b.c': source('banner-cumulative.c'),
  });
  expect(folder.klpkit('lint', 'a.c').status).toBe(0);
  expect(folder.klpkit('lint', '--upgrade', 'a.c', 'b.c').stdout).toContain('[resource-leak]');
});

test('a version that does not parse is no pass', () => {
  const { status, stdout } = workspace({
    'a.ts': CLEAN,
    'b.ts': CLEAN.replace('0 }', '0 ( }'),
  }).klpkit('lint', '--upgrade', 'a.ts', 'b.ts');
  expect({ status, stdout }).toEqual({
    status: 1,
    stdout: expect.stringContaining('The upgrade was not checked'),
  });
});

test.each([
  [['a.c'], 'needs two or more patches'],
  [['a.c', 'a.c'], 'one patch twice'],
  [['a.c', 'patch.ts'], 'cannot mix TypeScript with C'],
  [['patch.ts', 'same.ts'], 'cannot be loaded together'],
  [['a.c', 'both'], 'both holds 2 patches'],
  [['a.c', 'plain.c'], 'plain.c holds no patches'],
])('%j is refused', (paths, reason) => {
  const files = {
    'a.c': OLDER,
    'patch.ts': CLEAN,
    'same.ts': CLEAN,
    'both/a.c': OLDER,
    'both/b.c': NEWER,
    'plain.c': 'int x;\n',
  };
  expect(workspace(files).klpkit('lint', '--upgrade', ...paths)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(reason),
  });
});
