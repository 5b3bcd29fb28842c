import { expect, test } from 'vitest';
import { klpkit, workspace } from '../helpers/cli.ts';
import { CLEAN, LEAKY, patchSource } from '../helpers/patches.ts';

const lint = (input, args, files = {}) =>
  klpkit(['lint', ...args], { cwd: workspace(files).dir, input });

test('source goes by its name: its config and imports are found, and the file on disk is not read', () => {
  const piped = patchSource({
    top: "import { prePatch } from './hooks.ts';",
    callbacks: 'prePatch',
  });
  const { status, stdout } = lint(piped, ['-', '--stdin-filename', 'src/patch.ts'], {
    'src/patch.ts': CLEAN,
    'src/hooks.ts':
      "import { kzalloc } from 'klpkit/sdk';\nexport const prePatch = () => (kzalloc(8) ? 0 : -12);",
    'src/klpkit.config.json': '{ "rules": { "resource-leak": "warning" } }',
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^src\/hooks\.ts:2:\d+: warning: .*\[resource-leak\]/);
});

test('--stdin-filename alone reads standard input, and frames show that text', () => {
  const { status, stdout } = lint(Buffer.from(`\ufeff${LEAKY}`, 'utf16le'), [
    '--stdin-filename',
    'new/a.ts',
  ]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^new\/a\.ts:9:9: error: [^]* 9 \| {3}buf = kzalloc/);
});

test('standard input may be one of the versions of an upgrade', () => {
  const args = ['--upgrade', 'v1.ts', '-', '--stdin-filename', 'v2.ts'];
  expect(lint(patchSource({ name: 'next' }), args, { 'v1.ts': CLEAN }).stdout).toContain(
    'fix -> next',
  );
});

test.each([
  ['\n', ['-'], '<stdin>: is empty'],
  [CLEAN, ['-'], '<stdin>: is not a diff; name source with --stdin-filename'],
  [CLEAN, ['-', '--stdin-filename', 'patch'], 'needs an ending that tells the language'],
  [CLEAN, ['.', '--stdin-filename', 'a.ts'], 'one of the paths must be -'],
  [CLEAN, ['-', '--watch'], '--watch cannot read standard input'],
  ['--- a/README\n+++ b/README\n@@ -1 +1 @@\n-a\n+b\n', ['-'], 'no patch found in standard input'],
])('bad input is status 2 (%#)', (input, args, cause) => {
  expect(lint(input, args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});
