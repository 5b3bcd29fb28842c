// What `--target linux` does before it needs QEMU or a kernel.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../packages/input/src/index.ts';
import { compiledForms, cRecords } from '../../packages/kernel-api/src/index.ts';
import { readElf } from '../../packages/linux/src/module/elf.ts';
import { parseLinuxScript } from '../../packages/linux/src/script/commands.ts';
import { ComplaintReader } from '../../packages/linux/src/watch/complaints.ts';
import { ROLES } from '../../packages/linux/src/watch/roles.ts';
import { storeOf } from '../../packages/linux/src/watch/stores.ts';
import { COMMANDS } from '../../packages/runtime/src/index.ts';
import { ROOT, workspace } from '../helpers/cli.ts';

describe('the command line', () => {
  test.each([
    [['verify', '--workload', 'true', 'fix.c'], '--workload needs --target linux'],
    [['verify', '--target', 'linux', '--force', 'fix.c'], '--force is for the simulator'],
    [
      ['verify', '--target', 'linux', '--kernel', '0.9', 'fix.c'],
      /0\.9 is neither a folder nor an installed release.*apt-get install/,
    ],
    [
      ['verify', '--target', 'linux', '--kernel', 'plain', 'fix.c'],
      /\.config: this kernel was built without CONFIG_LIVEPATCH/,
    ],
    [
      ['run', '--target', 'linux', '--kernel', '0.9', '--script', 'fork.txt'],
      'fork.txt:2: fork: only the simulator has this command',
    ],
  ])('%j is refused', (args, message) => {
    const { klpkit } = workspace({
      'fix.c': '',
      'plain/.config': 'CONFIG_MODULES=y\n',
      'fork.txt': Buffer.from('lsmod # \xd6\xd0\xce\xc4\nfork a b\n', 'latin1'),
    });
    const { status, stderr } = klpkit(...args);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });
});

test.each([
  ['call tcp_sendmsg', 'reach it with "sh COMMAND"'],
  ['fail patch:vmlinux', 'only on the simulator'],
  ['during kfree fire', 'only on the simulator'],
  ['after kfree sleep 1', 'only on the simulator'],
  ['get eth0.features', 'only on the simulator'],
  ['profile documented', 'only on the simulator'],
  ["insmod fix.c 'a=\"b'", 'no way to quote'],
  ['stall "a b"', 'cannot name a task'],
  ['insmd fix.c', 'did you mean "insmod"'],
])('a script with %s is refused before any boot', (line, message) => {
  expect(() => parseLinuxScript(line, 'script', COMMANDS.keys())).toThrow(message);
});

test('the watcher and the host number their roles alike', () => {
  const header = readFileSync(join(ROOT, 'packages/linux/guest/watch.h'), 'utf8');
  const roles = [...header.matchAll(/^\tROLE_(\w+),/gm)].map(([, name]) =>
    name.toLowerCase().replaceAll('_', '-'),
  );
  expect(roles).toEqual(ROLES);
});

test('each compiled call stands for a function with a record', () => {
  const unknown = [...compiledForms()].filter(
    ([symbol, { spellings, record }]) =>
      !record && !symbol.includes('trylock') && !cRecords().has(spellings[0]),
  );
  expect(unknown).toEqual([]);
});

test.each([
  ['mov %eax,x', '908905', -4, { offset: 0, size: 4 }],
  ['mov %rdx,x+8', '488915', 4, { offset: 8, size: 8 }],
  ['movl $1,x', '90c705', -8, { offset: 0, size: 4 }],
  ['orb $1,x+2', '90800d', -3, { offset: 2, size: 1 }],
  ['lock incl x', 'f0ff05', -4, { offset: 0, size: 4 }],
  ['mov x,%eax', '908b05', -4, undefined],
  ['cmpl $1,x', '90833d', -5, undefined],
  ['call *x', '90ff15', -4, undefined],
])('what %s writes', (_, bytes, addend, written) => {
  const section = { isCode: true, bytes: Buffer.from(bytes, 'hex') };
  expect(storeOf({ section, offset: 3, type: 2, addend })).toEqual(written);
});

test('a damaged module is bad input, and nothing worse', () => {
  const header = Buffer.alloc(64);
  header.write('\x7fELF\x02', 'latin1');
  header.writeUInt16LE(1, 16);
  header.writeUInt16LE(62, 18);
  header.writeUInt32LE(64, 40);
  header.writeUInt16LE(3, 60);
  const body = fc.array(fc.constantFrom(0, 0, 0, 0, 0, 0, 1, 2, 4, 64, 255), {
    minLength: 150,
    maxLength: 300,
  });
  fc.assert(
    fc.property(body, (bytes) => {
      const file = Buffer.concat([header, Buffer.from(bytes)]);
      try {
        return Array.isArray(readElf(file, 'fix.ko').symbols);
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { seed: 14, numRuns: 200 },
  );
});

test.each([
  ['BUG: KASAN: slab-use-after-free in show+0x1c/0x40 [fix]', 'use-after-free'],
  ['WARNING: possible circular locking dependency detected', 'deadlock'],
  [
    'BUG: sleeping function called from invalid context at kernel/locking/mutex.c:562',
    'sleep-in-atomic',
  ],
  ['BUG kmalloc-64 (Tainted: G O K): Object already free', 'double-free'],
  [
    'Oops: general protection fault, probably for non-canonical address 0x6b6b6b6b6b6b6b6b',
    'use-after-free',
  ],
])('Linux says "%s"', (headline, rule) => {
  const reader = new ComplaintReader();
  const complaint = reader.read(3, headline);
  for (const line of [' ? stale+0x5/0x10 [fix]', ' helper+0x11/0x20 [fix]']) reader.read(4, line);
  expect(complaint).toMatchObject({
    rule,
    frames: [{ module: 'fix', function: 'helper', offset: 0x10 }],
  });
});
