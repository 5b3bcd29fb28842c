// `build --target linux` with no kernel, and `lint` of a patch in two languages.

import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixture, klpkit, ROOT, workspace } from '../helpers/cli.ts';
import { CLEAN, LEAKY, patchSource } from '../helpers/patches.ts';
import { cOf, patchFile, refusalsOf } from './harness.ts';

const build = (folder, ...args) => folder.klpkit('build', '--target', 'linux', ...args);

test('the clean cases and the templates become C that passes lint', () => {
  const cases = readFileSync(fixture('symmetry', 'verdicts.tsv'), 'utf8').match(
    /^\S+(?=\tclean)/gm,
  );
  const folder = workspace();
  for (const name of ['minimal', 'callbacks', 'global-data', 'shadow-vars', 'cumulative']) {
    cpSync(join(ROOT, 'templates', name), folder.path(name), {
      recursive: true,
      filter: (path) => !path.endsWith('next.ts'),
    });
    folder.write({
      [`${name}/patch.ts`]: folder.read(`${name}/patch.ts`).replace('my_livepatch', name),
    });
  }
  const sources = [
    '.',
    join(ROOT, 'samples/on-linux'),
    ...cases.map((name) => fixture('symmetry', 'ts', `${name}.ts`)),
  ];
  const built = build(folder, ...sources, '--format', 'json');
  expect(built.status, built.stdout).toBe(0);
  expect(readdirSync(folder.path('dist/minimal')).sort()).toEqual([
    'Kbuild',
    'Makefile',
    'minimal.c',
  ]);
  expect(readdirSync(folder.path('dist'))).toHaveLength(cases.length + 9);

  const rulesOf = ({ stdout }) =>
    JSON.parse(stdout)
      .diagnostics.map(({ rule }) => rule)
      .sort();
  const linted = klpkit(['lint', '.', '--format', 'json'], { cwd: folder.path('dist') });
  expect(JSON.parse(linted.stdout).complete).toBe(true);
  expect(rulesOf(linted)).toEqual(rulesOf(built));
});

test("the C has the author's names and comments, and the same bytes from anywhere", async () => {
  const source = readFileSync(join(ROOT, 'templates/shadow-vars/patch.ts'), 'utf8');
  const [first, second] = ['a', 'b/c'].map((name) =>
    workspace({ [`${name}/patch.ts`]: source }).path(name, 'patch.ts'),
  );
  const c = await cOf(first);
  expect(await cOf(second)).toBe(c);
  expect(c).toContain(
    '/* Shadow ids are shared by every patch on the system. */\n#define READ_COUNT 1\n',
  );
  expect(c).toContain('static int patched_cmdline_show(struct seq_file *file, void *v)\n');
});

test('HZ stays a name, and a return inside `try` unwinds with goto', async () => {
  const c = await cOf(
    patchFile(`const DELAY = 5 * HZ, lock = DEFINE_MUTEX(), work = DECLARE_DELAYED_WORK(() => {});
    function prePatch() {
      mutex_lock(lock);
      try { if (!schedule_delayed_work(work, DELAY + HZ / 10)) return -EBUSY; } finally { mutex_unlock(lock); }
      return 0;
    }`),
  );
  expect(c).toContain('#define DELAY (5 * HZ)\n');
  expect(c).toContain('DELAY + HZ / 10');
  expect(c).toContain(
    '\t\tgoto out_unlock;\n\t}\n\tret = 0;\nout_unlock:\n\tmutex_unlock(&lock);\n\treturn ret;\n',
  );
});

test("a kernel's 64-bit flags keep their upper half", async () => {
  const c = await cOf(
    patchFile(
      'function postPatch() { for (const d of for_each_netdev()) d.features &= ~NETIF_F_SG; }',
    ),
  );
  expect(c).toContain('d->features &= ~NETIF_F_SG;');
});

test('two versions lay shared data out alike, whatever each does with it', async () => {
  const structOf = async (use) =>
    /struct saved \{[^}]*\}/.exec(
      await cOf(
        patchFile(`interface Saved { level: number; on: boolean; count: number }
        function postPatch() { const saved = klp_get_state<Saved>(1)?.data; if (saved) ${use}; }`),
      ),
    )[0];
  expect(await structOf('saved.count = 1')).toBe(
    'struct saved {\n\ts64 level;\n\tbool on;\n\ts64 count;\n}',
  );
  expect(await structOf('pr_info("%d", saved.level)')).toBe(await structOf('saved.count = 1'));
});

test('a plugin says how C spells its functions, or is told to', async () => {
  const file = workspace({
    'fix.ts': patchSource({
      imports: ['fan_get'],
      callbacks: 'prePatch: () => (fan_get("cpu") ? 0 : -19)',
    }),
  }).path('fix.ts');
  const plugin = { name: 'fans', api: { fan_get: () => ({}) } };
  expect(await refusalsOf(file, [plugin])).toMatchObject([
    { line: 8, message: expect.stringContaining('does not say how C spells it') },
  ]);
  const fan_get = {
    signature: 'struct fan *(const char *id)',
    header: 'linux/fan.h',
    as: 'fan_lookup',
    errorPointer: true,
  };
  const c = await cOf(file, [{ ...plugin, c: { functions: { fan_get } } }]);
  expect(c).toContain('#include <linux/fan.h>');
  expect(c).toContain(
    'struct fan *fan = fan_lookup("cpu");\n\n\tif (IS_ERR(fan))\n\t\tfan = NULL;',
  );
});

test('an error of lint or of translation writes nothing', () => {
  const half = patchSource({
    name: 'half',
    imports: ['msleep', 'module_param'],
    top: "const n = module_param('n', 1);",
    callbacks: 'postPatch: () => msleep(n.value / 2)',
  });
  const folder = workspace({ 'clean.ts': CLEAN, 'leaky.ts': LEAKY, 'half.ts': half });
  expect(build(folder, 'clean.ts', 'leaky.ts').status).toBe(1);
  expect(build(folder, 'clean.ts', 'half.ts')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/half.ts:8:\d+: error: .*fraction/),
  });
  expect(folder.exists('dist')).toBe(false);
});

test('lint reads a C replacement and TypeScript callbacks as one patch', () => {
  const folder = workspace();
  cpSync(join(ROOT, 'samples/on-linux'), folder.dir, { recursive: true });
  const source = folder.read('cmdline.ts');
  folder.write({
    'early.ts': source.replace('postUnpatch', 'preUnpatch'),
    'lost.ts': source.replace('./cmdline-show.c', './lost.c'),
  });
  const { diagnostics } = JSON.parse(
    folder.klpkit('lint', 'cmdline.ts', 'early.ts', 'lost.ts', '--format', 'json').stdout,
  );
  expect(diagnostics).toMatchObject([
    { rule: 'resource-leak', file: 'cmdline-show.c', line: 9, notes: [{ file: 'early.ts' }] },
    { rule: 'not-translated', file: 'lost.ts', message: expect.stringContaining('lost.c') },
  ]);
});

test('a shared number that is multiplied settles, and is checked for overflow', async () => {
  const code = `const owner = { a: 1 };
function postPatch() { const shadow = klp_shadow_get_or_alloc(owner, 1, { delay: 1 }); if (shadow) shadow.delay *= 2; }`;
  expect(await cOf(patchFile(code))).toContain('checked_product(shadow->delay, 2)');
});

test('the template that patches a module has its types', async () => {
  expect(await cOf(join(ROOT, 'templates/module-target/patch.ts'))).toContain(
    'patched_receive(struct demo_frame *frame)',
  );
});

test('a callback that two objects share has the `this` of each', async () => {
  const folder = workspace({
    'fix.ts': `import { definePatch, pr_info } from 'klpkit/sdk';
class Hooks {
  #label: string;
  constructor(label: string) { this.#label = label; }
  postPatch() { pr_info(\`\${this.#label}\\n\`); }
}
export default definePatch({
  name: 'fix',
  objects: ['vmlinux', 'virtio_net'].map((name) => ({ name, funcs: [], callbacks: new Hooks(name) })),
});`,
  });
  const c = await cOf(folder.path('fix.ts'));
  expect(c.match(/pr_info.*|\.post_patch.*/g)).toEqual([
    'pr_info("vmlinux\\n");',
    'pr_info("virtio_net\\n");',
    '.post_patch = post_patch,',
    '.post_patch = virtio_net_post_patch,',
  ]);
});
