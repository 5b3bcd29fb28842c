import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixture, klpkit, ROOT, workspace } from '../helpers/cli.ts';
import { CLEAN, patchSource } from '../helpers/patches.ts';

const moduleSource = (name) =>
  `import { defineModule } from 'klpkit/sdk';\nexport default defineModule({ name: '${name}' });`;
const leaking = (name) =>
  patchSource({
    name,
    imports: ['kzalloc'],
    callbacks: `postPatch() { kzalloc(1); /* in ${name} */ }`,
  });

test('a life shows the four callbacks in order', () => {
  const { status, stdout } = klpkit(['run', join(ROOT, 'samples/callbacks/patch.ts')]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /\$ insmod [^]*pre.patch[^]*post.patch[^]*\$ echo 0 [^]*pre.unpatch[^]*post.unpatch[^]*\$ rmmod /,
  );
});

test('a refused patch and a syntax error are status 1', () => {
  const folder = workspace({
    'veto.ts': patchSource({ callbacks: 'prePatch: () => -19' }),
    'slip.ts': 'let = = 1;',
  });
  expect(folder.klpkit('run', 'veto.ts')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^insmod: .*ENODEV/),
  });
  expect(folder.klpkit('run', 'slip.ts')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('   1 | let = = 1;'),
  });
});

test('a parameter and a log line stay text', () => {
  const source = patchSource({
    imports: ['module_param', 'pr_info'],
    top: "const word = module_param('word', '');",
    callbacks: "postPatch() { pr_info('%s', word.value); }",
  });
  const { status, stdout } = workspace({ "it's é.ts": source }).klpkit(
    'run',
    "it's é.ts",
    'word=a "b"; \x1b[2J',
  );
  expect(status).toBe(0);
  expect(stdout).toContain('] a "b"; \\x1b[2J\n');
  expect(stdout).not.toContain('\x1b');
});

test("a script's files are found beside it first, and a refusal does not stop it", () => {
  const folder = workspace({
    'sub/steps.txt': 'insmod a.ts\nrmmod near\ninsmod b.ts\nls /sys/kernel/livepatch\n',
    'sub/a.ts': patchSource({ name: 'near' }),
    'a.ts': patchSource({ name: 'far' }),
    'b.ts': patchSource({ name: 'other' }),
  });
  const { status, stdout, stderr } = folder.klpkit('run', '--script', 'sub/steps.txt');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^sub\/steps\.txt:2: rmmod: .*\n$/);
  expect(stdout).toMatch(/enabling patch 'near'[^]*\nnear\nother\n$/);
});

test.each([
  ['echo hello\nlsmdo', '<stdin>:2: lsmdo: command not found'],
  ['echo hello\ninsmod gone.ts', '<stdin>:2: insmod: cannot read gone.ts'],
  ['# nothing', 'the script has no command'],
])('%j stops before its first line', (script, cause) => {
  expect(workspace().script(script)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

test('with dmesg in the script, no log line shows twice', () => {
  const { stdout } = workspace({ 'p.ts': CLEAN }).script('insmod p.ts\ndmesg');
  expect(stdout.match(/patching complete/g)).toHaveLength(1);
});

test('a transition that is still stalled gets a note', () => {
  const { status, stderr } = workspace({ 'p.ts': CLEAN }).script(
    'enter reader cmdline_proc_show\ninsmod p.ts',
  );
  expect(status).toBe(0);
  expect(stderr).toMatch(
    /^note: fix is still patching, blocked by reader \(pid \d+\) in cmdline_proc_show\n$/,
  );
});

test('two bundles that each came from a patch.ts show their own source', () => {
  const folder = workspace({
    'a/patch.ts': leaking('a'),
    'b/patch.ts': leaking('b'),
    'klpkit.config.json': '{ "rules": { "resource-leak": "off" } }',
  });
  expect(folder.klpkit('build').status).toBe(0);
  const life = (name) =>
    `insmod dist/${name}.klp\necho 0 > /sys/kernel/livepatch/${name}/enabled\nrmmod ${name}\n`;
  expect(folder.script(life('a') + life('b')).stderr).toMatch(/in a \*\/[^]*in b \*\//);
});

test('kernel flags add to the config, and win over it', () => {
  const folder = workspace({
    'one.ts': moduleSource('one'),
    'two.ts': moduleSource('two'),
    'three.ts': moduleSource('three'),
    'p.ts': CLEAN,
    kallsyms: '0 T cmdline_proc_show\n',
    'klpkit.config.json': '{ "modules": ["one.ts"], "profile": "documented" }',
  });
  const loading = folder.script(
    'modprobe one\nmodprobe two\nmodprobe three',
    '--module',
    'two.ts',
    '--module',
    'three.ts',
  );
  expect(loading).toMatchObject({ status: 0, stderr: '' });
  const again =
    'insmod p.ts\necho 0 > /sys/kernel/livepatch/fix/enabled\necho 1 > /sys/kernel/livepatch/fix/enabled';
  expect([
    folder.script(again).status,
    folder.script(again, '--profile', 'linux-6.12').status,
  ]).toEqual([0, 1]);
  folder.write({
    'q.ts': CLEAN.replace('cmdline_proc_show', 'real_function'),
    kallsyms: '0 T real_function\n',
  });
  expect([
    folder.klpkit('run', 'q.ts').status,
    folder.klpkit('run', '--symbols', 'kallsyms', 'q.ts').status,
  ]).toEqual([1, 0]);
});

describe('replay', () => {
  const rules = readFileSync(fixture('traces/rules.jsonl'), 'utf8');
  const first = () => JSON.parse(rules.split('\n')[0]);

  test('matches Linux', () => {
    expect(klpkit(['replay', fixture('traces/rules.jsonl')])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^30 of 30 scenarios match/),
    });
  });

  test('shows the first difference', () => {
    const scenario = first();
    const [actual] = scenario.steps[1].log.splice(0, 1, 'something else');
    const { status, stdout } = klpkit(['replay', '-'], { input: JSON.stringify(scenario) });
    expect(status).toBe(1);
    expect(stdout).toContain(
      `differs at step 2, "insmod lp_x"\n  log line 1\n    expected: "something else"\n    actual:   "${actual}"\n0 of 1`,
    );
  });

  test('--record fills in bare steps', () => {
    const bare = { ...first(), steps: first().steps.map((step) => ({ do: step.do })) };
    const { stdout } = klpkit(['replay', '--record', '-'], { input: JSON.stringify(bare) });
    expect(JSON.parse(stdout).steps).toEqual(first().steps);
  });
});
