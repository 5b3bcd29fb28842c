import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const load = (file) => compile(new URL(file, import.meta.url));

const NAME = 'livepatch_callbacks_demo';
const boot = async () =>
  createKernel({ modules: [await load('target.ts'), await load('busy.ts')] });
const callbacksOf = (kernel, name) =>
  kernel.events
    .filter(({ type, object }) => type === 'callback' && object === name)
    .map(({ callback }) => callback);

test('the index check is wrong before the patch, right under it, and wrong after it', async () => {
  const kernel = await boot();
  kernel.modprobe('demo_target');
  expect(kernel.call('demo_index_ok', 8)).toBe(true);

  kernel.insmod(await load('patch.ts'));
  expect(kernel.call('demo_index_ok', 8)).toBe(false);

  kernel.disable(NAME);
  kernel.rmmod(NAME);
  expect(kernel.call('demo_index_ok', 8)).toBe(true);
  expect(callbacksOf(kernel, 'demo_target')).toEqual([
    'prePatch',
    'postPatch',
    'preUnpatch',
    'postUnpatch',
  ]);
  expect(kernel.faults).toEqual([]);
});

test('reversing a stalled enable skips post-patch and pre-unpatch', async () => {
  const kernel = await boot();
  kernel.modprobe('demo_busy', { sleep_secs: 60 });
  kernel.insmod(await load('patch.ts'));
  expect(kernel.transition().blockers).toMatchObject([{ function: 'busy_work_func' }]);

  kernel.disable(NAME);
  expect(callbacksOf(kernel, 'vmlinux')).toEqual(['prePatch', 'postUnpatch']);
  expect(kernel.held(NAME)).toEqual([]);
});
