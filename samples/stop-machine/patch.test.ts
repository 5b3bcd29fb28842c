import { definePatch } from 'klpkit/sdk';
import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const load = (file) => compile(new URL(file, import.meta.url));

test('the entry code cannot be replaced', () => {
  const kernel = createKernel();
  const funcs = [{ oldName: 'entry_SYSCALL_64', newFunc: () => 'mitigated' }];
  expect(
    kernel.insmod(definePatch({ name: 'direct', objects: [{ name: 'vmlinux', funcs }] })),
  ).toBe(-22);
  expect(kernel.dmesg().join('\n')).toContain('is assembly code and cannot be patched');
});

test('but callbacks change what it does, for as long as the patch is enabled', async () => {
  const kernel = createKernel();
  expect(kernel.call('entry_SYSCALL_64')).toBe('vulnerable');

  kernel.insmod(await load('patch.ts'));
  expect(kernel.call('entry_SYSCALL_64')).toBe('mitigated');

  kernel.disable('entry_mitigation');
  kernel.rmmod('entry_mitigation');
  expect(kernel.call('entry_SYSCALL_64')).toBe('vulnerable');
  expect(kernel.faults).toEqual([]);
});
