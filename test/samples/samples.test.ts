import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { klpkit, ROOT, workspace } from '../helpers/cli.ts';

const folderOf = (name) => join(ROOT, 'samples', name);
const demos = readdirSync(folderOf('.')).filter((name) =>
  existsSync(join(folderOf(name), 'demo.txt')),
);

test.each(demos)('%s builds with no warning, runs its script and verifies', (name) => {
  const run = (...args) => klpkit(args, { cwd: folderOf(name) });
  const passed = { status: 0, stderr: expect.not.stringContaining('error') };
  expect(run('build', '--max-warnings', '0', '--out-dir', workspace().dir)).toMatchObject(passed);
  expect(run('run', '--script', 'demo.txt')).toMatchObject(passed);
  const patches = name === 'cumulative' ? ['--upgrade', 'v1.ts', 'v2.ts'] : [];
  expect(JSON.parse(run('verify', ...patches, '--format', 'json').stdout)).toMatchObject({
    diagnostics: [],
    complete: true,
    searches: Array(name === 'on-linux' ? 4 : 1).fill({ standIns: [], notExercised: [] }),
  });
});

test('the callbacks sample shows all four callbacks', () => {
  const { status, stdout } = klpkit(['run', join(folderOf('callbacks'), 'patch.ts')]);
  expect(status).toBe(0);
  expect(stdout.match(/\w+(?=_callback: vmlinux)/g)).toEqual([
    'pre_patch',
    'post_patch',
    'pre_unpatch',
    'post_unpatch',
  ]);
});
