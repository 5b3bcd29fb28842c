import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture, klpkit, workspace } from '../helpers/cli.ts';

// Written by the first release. It must open for as long as klpkit exists: never build it again.
const FORMAT_1 = fixture('bundles/format-1.klp');
const stored = readFileSync(FORMAT_1, 'utf8');

test('a format 1 bundle shows its manifest', () => {
  expect(JSON.parse(klpkit(['inspect', FORMAT_1, '--format', 'json']).stdout)).toEqual({
    format: 1,
    checksum: /sha256:\w+/.exec(stored)[0],
    name: 'format_one',
    kind: 'patch',
    replace: true,
    objects: [
      {
        name: 'vmlinux',
        funcs: [{ oldName: 'cmdline_proc_show', sympos: 1 }],
        callbacks: ['prePatch', 'postUnpatch'],
      },
    ],
    states: [{ id: 1, version: 2 }],
    parameters: [{ name: 'leak', default: false, description: 'Keep the buffer', writable: false }],
    symbols: ['kernel_var', 'kfree', 'kzalloc', 'module_param', 'pr_info'],
    links: [{ kind: 'variable', name: 'console_loglevel' }],
    sources: ['patch.ts'],
  });
});

test('a format 1 bundle runs, and its faults show source that is not on disk', () => {
  const folder = workspace({ 'patch.ts': 'another file\n'.repeat(30) });
  expect(folder.klpkit('run', FORMAT_1)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('] log level 4\n'),
  });
  const { status, stderr } = folder.klpkit('run', FORMAT_1, 'leak=Y');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^patch\.ts:\d+:\d+: error: .*\[leak\]$/m);
  expect(stderr).toContain('buffer = kzalloc(8);');
});

test.each([
  ['truncated', stored.slice(0, -10), 'is truncated'],
  ['altered', stored.replace('"version": 2', '"version": 3'), 'was altered'],
  ['newer', stored.replace('bundle 1', 'bundle 2'), 'upgrade klpkit'],
  ['foreign', 'PK\x03\x04', 'not a klpkit bundle'],
])('a %s bundle is refused with the cause', (_, content, cause) => {
  const folder = workspace({ 'x.klp': content });
  for (const command of ['inspect', 'run']) {
    const result = folder.klpkit(command, 'x.klp');
    expect(result).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(`^klpkit: x.klp: .*${cause}.*\n$`),
    });
  }
});
