import { expect, test } from 'vitest';
import { lifeScript, parseScript } from '../../packages/runtime/src/index.ts';
import { commandLine, parseLine } from '../../packages/script/src/index.ts';
import { patchOf, runScript } from './sources.ts';

test('speaks what a kernel developer types', async () => {
  const patch = await patchOf(
    `const text = module_param('text', ''); function show(m) { seq_printf(m, '%s\\n', text.value); return 0; }`,
  );
  const { output, failed } = runScript(
    `sudo insmod fix.ts text="a b" # a comment
     modprobe virtio-net
     lsmod | grep -v Module
     cat /proc/cmdline /sys/kernel/livepatch/*/enabled
     ls /sys/kernel/livepatch/fix/vmlinux
     sysctl -w kernel.panic=5
     cat /proc/sys/kernel/panic
     dmesg -C
     echo 0 >/sys/kernel/livepatch/fix/enabled
     dmesg | tail -n 1
     ! cat /sys/kernel/livepatch/fix/enabled`,
    [patch],
  );
  expect(output.map((line) => line.replace(/ +/g, ' '))).toEqual([
    'virtio_net 0',
    'fix 1',
    'a b',
    '1',
    'cmdline_proc_show,1',
    'patched',
    'kernel.panic = 5',
    '5',
    "[ 0.000000] livepatch: 'fix': unpatching complete",
  ]);
  expect(failed).toBe(false);
});

test.each([
  ['rmmod nope', 'rmmod: module nope is not loaded'],
  ['modprobe virtio_nt', 'modprobe: module virtio_nt not found; did you mean "virtio_net"?'],
  ['sysctl kernel.panic=x', 'sysctl: setting key kernel.panic: Invalid argument (-EINVAL)'],
  ['cat /sys', 'cat: /sys: Is a directory (-EISDIR)'],
  ['cat /proc/__proto__', 'cat: /proc/__proto__: No such file or directory (-ENOENT)'],
  ['echo a | grep b', 'echo: no line has "b"'],
])('%s is refused and the script goes on', (line, refusal) => {
  expect(runScript(`${line}\necho after`)).toMatchObject({
    refusals: [refusal],
    output: ['after'],
    failed: true,
  });
});

test('a command that is meant to be refused fails if it is not', () => {
  expect(runScript('! lsmod').failed).toBe(true);
});

test.each([
  ['insmd x', 's:2: insmd: command not found; did you mean "insmod"?'],
  ['constructor', 's:2: constructor: command not found'],
  ['rmmod', 's:2: rmmod: usage: rmmod MODULE...'],
  ['echo "a', 's:2:6: the quote " is not closed'],
  ['lsmod; lsmod', 's:2:6: ";" is not supported'],
  ['dmesg > out', 's:2: dmesg: only echo can write'],
  ['dmesg | wc', 's:2: dmesg: after "|" can come only'],
])('%s stops the script before it starts', (line, message) => {
  expect(() => parseScript(`lsmod\n${line}`, 's')).toThrow(message);
});

test.each(['a b', "it's", '"', 'a\nb', '#x', '> y', '\\n', '', 'é;'])(
  'the word %j survives quoting',
  (word) => {
    expect(parseLine(commandLine('echo', word)).words).toEqual(['echo', word]);
  },
);

test('the life of a patch skips calls that need real arguments, and ends at a refusal', async () => {
  const life = async (code) =>
    lifeScript(await patchOf(code, { objects: ['vmlinux', 'virtio_net'] }), {})
      .trim()
      .split('\n');
  const whole = [
    'modprobe virtio_net',
    'insmod fix.ts',
    'sleep 1',
    'call cmdline_proc_show',
    'echo 0 > /sys/kernel/livepatch/fix/enabled',
    'rmmod fix',
    'rmmod virtio_net',
  ];
  expect(await life('')).toEqual(whole);
  expect(await life('function show(m) { return m.a.b; }')).toEqual(
    whole.filter((line) => !line.startsWith('call')),
  );
  expect(await life('function prePatch() { return -EBUSY; }')).toEqual(whole.slice(0, 2));
});

test('a cumulative patch whose disable is reversed leaves a newer patch in force', async () => {
  const bundles = [
    await patchOf('', { name: 'older', extra: 'replace: true,' }),
    await patchOf('', { name: 'newer' }),
  ];
  const enabled = (name) => `/sys/kernel/livepatch/${name}/enabled`;
  const { output, refusals } = runScript(
    `insmod older.ts\ninsmod newer.ts\nstall t1\necho 0 > ${enabled('older')}\necho 1 > ${enabled('older')}\ncat ${enabled('newer')}`,
    bundles,
  );
  expect({ output, refusals }).toEqual({ output: ['1'], refusals: [] });
});
