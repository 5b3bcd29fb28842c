import { test } from 'vitest';
import { workspace } from '../helpers/cli.ts';
import { patchSource } from '../helpers/patches.ts';
import { watching } from '../helpers/watch.ts';

test('--watch follows imports that are missing or broken, and what the config names', async () => {
  const folder = workspace({
    'patch.ts': patchSource({
      top: "import { prePatch } from './lib/hooks';",
      callbacks: 'prePatch',
    }),
  });
  const after = watching(folder, 'verify', 'patch.ts');
  await after({}, 'cannot find "./lib/hooks"');
  await after({ 'lib/hooks.ts': 'export const prePatch = ;' }, 'hooks.ts:1:');
  const leak =
    "import { kzalloc } from 'klpkit/sdk';\nexport const prePatch = () => (kzalloc(8) ? 0 : -12);";
  await after({ 'lib/hooks.ts': leak }, '[leak]');
  await after({ 'klpkit.config.json': '{ "symbols": "System.map" }' }, 'System.map: cannot read');
  await after({ 'System.map': 'ffffffff81000000 t cmdline_proc_show\n' }, '[leak]');
});
