// What the commands say they checked, and that they check the same things.

import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workspace } from '../helpers/cli.ts';
import { CLEAN, patchSource } from '../helpers/patches.ts';

const UNFOLLOWED = patchSource({ name: 'dark', callbacks: 'postPatch() { eval("1"); }' });
const DIFF = `--- a/fs/proc/cmdline.c
+++ b/fs/proc/cmdline.c
@@ -1,4 +1,4 @@
 static int cmdline_proc_show(struct seq_file *m, void *v)
 {
-	return 1;
+	return 0;
 }
`;

test('a patch that was followed in part never has "no problems", even with the rule off', () => {
  const folder = workspace({
    'dark.ts': UNFOLLOWED,
    'good.ts': CLEAN,
    'klpkit.config.json': '{ "rules": { "not-followed": "off", "syntax": "off" } }',
    'other/broken.ts': CLEAN.replace('0 }', '0 ( }'),
  });
  const lint = (...args) => folder.klpkit('lint', ...args).stdout;
  const isComplete = (...files) => JSON.parse(lint(...files, '--format', 'json')).complete;
  expect(lint('dark.ts', 'good.ts')).toBe(
    'Followed only in part: dark.ts.\nChecked 2 patches: 1 only in part.\n',
  );
  expect(lint('other', 'good.ts')).toBe('Checked 1 patch: some source could not be read.\n');
  expect([isComplete('good.ts'), isComplete('dark.ts'), isComplete('other', 'good.ts')]).toEqual([
    true,
    false,
    false,
  ]);
});

test('nor has a diff with no callbacks', () => {
  expect(workspace({ 'fix.patch': DIFF, 'good.ts': CLEAN }).klpkit('lint')).toMatchObject({
    status: 0,
    stdout: 'Checked 2 patches: 1 diff with no callbacks to check.\n',
  });
});

test('lint, build and verify find the same patches in a folder', () => {
  const definition = (name) =>
    `{ name: ${name}, objects: [{ name: 'vmlinux', funcs: [{ oldName: 'cmdline_proc_show', newFunc: () => 0 }] }] }`;
  const folder = workspace({
    'plain.ts': CLEAN,
    'lib/make.ts': `import { definePatch } from 'klpkit/sdk'; export const make = (name) => definePatch(${definition('name')});`,
    'made.ts': "import { make } from './lib/make.js'; export default make('made');",
    'typed.ts': `import type { PatchDefinition } from 'klpkit/sdk'; export default ${definition("'typed'")} satisfies PatchDefinition;`,
    'notes.ts': '// How to use definePatch\nexport default 1;',
  });
  expect(folder.klpkit('lint').stdout).toBe('Checked 3 patches: no problems.\n');
  expect(folder.klpkit('build').status).toBe(0);
  expect(readdirSync(folder.path('dist'))).toEqual(['fix.klp', 'made.klp', 'typed.klp']);
  const verified = () => JSON.parse(folder.klpkit('verify', '--format', 'json').stdout);
  expect(verified()).toMatchObject({ complete: true, searches: { length: 3 } });

  folder.write({ 'lib/make.ts': `import { definePatch } from 'klpkit/sdk'; const = ;` });
  expect(verified()).toMatchObject({
    complete: false,
    searches: { length: 2 },
    diagnostics: [{ severity: 'error', file: 'lib/make.ts' }],
  });
});

test('build writes no bundle that could never load, whatever lint says', () => {
  const folder = workspace({
    'klpkit.config.json': '{ "rules": { "unknown-import": "off" } }',
    'patch.ts': patchSource({ imports: ['msleeep'], callbacks: 'postPatch() { msleeep(1); }' }),
    'module.ts':
      "import { defineModule, ENOMEMM } from 'klpkit/sdk';\nexport default defineModule({ name: 'm', init: () => -ENOMEMM });",
  });
  const { status, stdout } = folder.klpkit('build');
  expect(status).toBe(1);
  expect(stdout).toMatch(/^patch\.ts:1:\d+: error: this could never load: .*"msleep"\?/m);
  expect(stdout).toMatch(/^module\.ts:1:24: error: this could never load: .*"ENOMEM"\?/m);
  expect(readdirSync(folder.dir)).not.toContain('dist');
});
