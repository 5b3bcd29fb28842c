import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { complete } from '../../packages/cli/src/shell/complete.ts';
import { loadHistory, saveHistory } from '../../packages/cli/src/shell/history.ts';
import { createKernel } from '../../packages/runtime/src/index.ts';
import { klpkit, workspace } from '../helpers/cli.ts';
import { patchOf, patchSource, withImports } from '../runtime/sources.ts';

const source = (code) => withImports(patchSource(code));
const UNLOAD = 'echo 0 > /sys/kernel/livepatch/fix/enabled\nrmmod fix\n';

test('a bad line does not end it, and a fault shows its source', () => {
  const { dir } = workspace({ 'p.ts': source('function postPatch() { kzalloc(1); }') });
  const { status, stdout, stderr } = klpkit(['shell'], {
    cwd: dir,
    input: `lsmdo\ninsmod p.ts\n${UNLOAD}echo last\nexit\necho never\n`,
  });
  expect(status).toBe(2);
  expect(stdout).toMatch(/patching complete[^]*\nlast\n$/);
  expect(stderr).toMatch(
    /<stdin>:1: lsmdo: command not found; did you mean "lsmod"\?[^]*\[leak\]\n +1 \| .*kzalloc/,
  );
});

test('insmod loads what was last saved', async () => {
  const folder = workspace({ 'p.ts': source('function postPatch() { pr_info("first"); }') });
  const child = folder.start('shell');
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  child.stdin.write(`insmod p.ts\n${UNLOAD}`);
  while (!output.includes('first')) await once(child.stdout, 'data');
  folder.write({ 'p.ts': source('function postPatch() { pr_info("second"); }') });
  child.stdin.end('insmod p.ts\n');
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(output).toContain('second');
});

test.each([
  ['ls', ['ls', 'lsmod']],
  ['help rm', ['rmmod ']],
  ['modprobe v', ['virtio_net ']],
  ['rmmod ', ['fix ']],
  ['echo 0 >/sys/kernel/livepatch/', ['/sys/kernel/livepatch/fix/']],
  ['cat /proc/1/comm /proc/cmd', ['/proc/cmdline ']],
  ['enter t1 cmd', ['cmdline_proc_show ']],
  ['sysctl -w net', ['net.ipv4.tcp_challenge_ack_limit ']],
  ['fail kz', ['kzalloc ']],
  ['! get panic_t', ['panic_timeout ']],
  ['lsmod x', []],
])('completes %j', async (line, expected) => {
  const kernel = createKernel();
  kernel.insmod(await patchOf(''));
  expect(complete(kernel, line)[0]).toEqual(expected);
});

test('completes the files that can be loaded', () => {
  const { dir } = workspace({ 'a b.ts': '', 'a.txt': '', 'all/x.klp': '' });
  expect(complete(createKernel(), `insmod ${dir}/a`)[0]).toEqual([
    `${dir}/a\\ b.ts`,
    `${dir}/all/`,
  ]);
});

test('history is kept, and a folder that cannot be written is no error', () => {
  const folder = workspace({ file: '' });
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const [place, kept] of [
    ['state', ['newer', 'older']],
    ['file', []],
  ] as const) {
    vi.stubEnv('XDG_STATE_HOME', folder.path(place));
    saveHistory(['newer', 'older']);
    expect(loadHistory()).toEqual(kept);
  }
});
