import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Mender, applyEdits, mendAll } from '../../packages/lint/src/fix/index.ts';
import { builtinRules, withUnsavedText } from '../../packages/lint/src/index.ts';
import { fixture, workspace } from '../helpers/cli.ts';
import { LEAKY, patchSource } from '../helpers/patches.ts';
import { execute } from '../helpers/project.ts';
import { added, fileDiff, hunk } from '../lint-c/lint.ts';

const TAKE = `static void *a;
static int take(struct klp_object *obj) { a = kzalloc(8, GFP_KERNEL); return a ? 0 : -ENOMEM; }`;

const around = {
  typescript: (code) => `import {
  cancel_work_sync, DECLARE_WORK, DEFINE_MUTEX, definePatch, ENOMEM, kernel_var, kfree, kzalloc,
  mutex_lock, mutex_unlock, pr_info, schedule_work,
} from 'klpkit/sdk';
let a = null, b = null;
const work = DECLARE_WORK(() => {}), lock = DEFINE_MUTEX('lock'), level = kernel_var('console_loglevel');
${code}
export default definePatch({ name: 'p', objects: [{ name: 'vmlinux', callbacks,
  funcs: [{ oldName: 'cmdline_proc_show', newFunc: ${code.includes('show') ? 'show' : '() => 0'} }] }] });
`,
  c: (code) => `${TAKE}
static int show(struct seq_file *m, void *v) { return 0; }
static struct klp_func funcs[] = { { .old_name = "cmdline_proc_show", .new_func = show }, { } };
${code}
${code.includes('klp_patch') ? '' : 'static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };'}
static int __init fix_init(void) { return klp_enable_patch(&patch); }
static void __exit fix_exit(void) { }
module_init(fix_init);
module_exit(fix_exit);
`,
};

function casesOf(language) {
  const blocks = readFileSync(fixture('mends', `${language}.txt`), 'utf8').split(/^== /m);
  return blocks.slice(1).map((block) => {
    const [title, ...lines] = block.trimEnd().split('\n');
    const without = (mark) =>
      around[language](lines.flatMap((line) => (line[0] === mark ? [] : line.slice(1))).join('\n'));
    return { title, before: without('+'), after: without('-') };
  });
}

function setting(name, text, levels = {}) {
  const file = fixture('mends', name);
  const host = withUnsavedText([[file, text]]);
  return [[file], { rules: builtinRules, levels, host, mayEdit: () => true }];
}

const outcome = (mend) => applyEdits(mend.source, mend.edits);

async function mended(name, text, levels) {
  const last = (await mendAll(...setting(name, text, levels))).at(-1);
  return last ? outcome(last) : text;
}

async function errorsIn(name, text) {
  const { diagnostics } = (await Mender.of(...setting(name, text))).result;
  return diagnostics.filter(({ severity }) => severity === 'error').map(({ rule }) => rule);
}

describe.each([
  ['typescript', 'patch.ts'],
  ['c', 'patch.c'],
])('%s', (language, name) => {
  test.each(casesOf(language))('$title', async ({ before, after }) => {
    expect(await errorsIn(name, before)).not.toEqual([]);
    expect(await errorsIn(name, before)).not.toContain('syntax');
    expect(await mended(name, before)).toBe(after);
    if (after !== before) expect(await errorsIn(name, after)).toEqual([]);
  });
});

test.each([
  [['kfree'], '', ['vfree']],
  [['kfree'], 'kfree(null);', ['kfree', 'vfree']],
  [['kfree', 'vfree'], '', ['kfree', 'vfree']],
])('the right free is imported: %s, %s', async (before, other, after) => {
  const source = (imports, free) =>
    patchSource({
      imports: ['vmalloc', ...imports],
      top: 'let a = null;',
      callbacks: `prePatch: () => ((a = vmalloc(8)) ? 0 : -12), postUnpatch() { ${free}(a); ${other} }`,
    });
  expect(await mended('patch.ts', source(before, 'kfree'))).toBe(source(after, 'vfree'));
});

test('a rule that is off still holds a mend back', async () => {
  const text = around.typescript(`const callbacks = {
  prePatch() { a = kzalloc(8); return a ? 0 : -ENOMEM; },
  preUnpatch() { kfree(a); },
  postUnpatch() { if (a) a.count = 1; if (level.value) return; },
};`);
  expect(await mended('patch.ts', text, { 'use-after-free': 'off' })).toBe(text);
});

describe('in a diff', () => {
  const callbacks = (body) => `${TAKE}\n${body}\nKPATCH_PRE_PATCH_CALLBACK(take);`;
  const diffOf = (code) =>
    fileDiff(
      'kernel/sys.c',
      hunk(1, ` one\n two\n${added(code)}\n three`),
      hunk(8, ' eight\n-nine\n+NINE\n ten').replace('+8', `+${8 + code.split('\n').length}`),
    ).replace(/^([- +])([a-z]{3,5}|NINE)$/gm, '$1/* $2 */');
  const GOING = `static void going(patch_object *obj)\n{\n\tpr_info("going\\n");\n\tkfree(a);\n}
KPATCH_PRE_UNPATCH_CALLBACK(going);`;
  const before = diffOf(callbacks(GOING));

  function expectToApply(diff) {
    const lines = 'one two three four five six seven eight nine ten'.split(' ');
    const source = lines.map((word) => `/* ${word} */\n`).join('');
    const { dir } = workspace({ 'kernel/sys.c': source, 'fix.patch': diff });
    expect(execute('git', ['apply', 'fix.patch'], { cwd: dir })).toEqual({ status: 0, output: '' });
  }

  test('a callback is added, and the hunks are counted again', async () => {
    const after = await mended('fix.patch', before);
    expect(after).toBe(
      diffOf(
        callbacks(`static void going(patch_object *obj)\n{\n\tpr_info("going\\n");\n}

static void post_unpatch(patch_object *obj)\n{\n\tkfree(a);\n}
KPATCH_PRE_UNPATCH_CALLBACK(going);
KPATCH_POST_UNPATCH_CALLBACK(post_unpatch);`),
      ),
    );
    expectToApply(after);
  });

  test('a suppression comment is an added line', async () => {
    const mender = await Mender.of(...setting('fix.patch', before));
    const after = outcome(await mender.suppressionOf(mender.result.diagnostics[0]));
    expect(after).toContain('\n+/* klpkit-disable-next-line resource-leak -- ');
    expect(await errorsIn('fix.patch', after)).toEqual([]);
    expectToApply(after);
  });

  test('a function that another hunk calls keeps its release', async () => {
    const text = before.replace('+/* NINE */', '+void stop(void) { going(NULL); }');
    expect(await errorsIn('fix.patch', text)).toEqual(['resource-leak']);
    expect(await mended('fix.patch', text)).toBe(text);
  });

  test('lines of context are left alone', async () => {
    const text = fileDiff(
      'kernel/sys.c',
      hunk(1, added(callbacks(GOING)).replace('+\tkfree', ' \tkfree')),
    );
    expect(await errorsIn('fix.patch', text)).toEqual(['resource-leak']);
    expect(await mended('fix.patch', text)).toBe(text);
  });

  test('so are lines that a later patch of the series builds on', async () => {
    const series = before + fileDiff('kernel/sys.c', hunk(90, ' /* a */\n+/* b */\n /* c */'));
    expect(await errorsIn('fix.patch', series)).toEqual(['resource-leak']);
    expect(await mended('fix.patch', series)).toBe(series);
  });
});

describe('a suppression comment', () => {
  async function suppressed(name, text) {
    const mender = await Mender.of(...setting(name, text));
    const mend = await mender.suppressionOf(mender.result.diagnostics[0]);
    return mend && outcome(mend);
  }

  test('joins the one that is there', async () => {
    const text = (rules) =>
      around.typescript(`const callbacks = { postPatch() {
  // klpkit-disable-next-line ${rules} -- meant to stay
  level.value = 1;
} };`);
    expect(await suppressed('patch.ts', text('unsynchronized-write'))).toBe(
      text('unsynchronized-write, global-changed-for-good'),
    );
  });

  test('is not offered where it would hide nothing', async () => {
    expect(await suppressed('patch.ts', LEAKY.replace('kfree(buf)', 'kfree(buf'))).toBeUndefined();
    const quoted = LEAKY.replace('buf = kzalloc(64)', '`\n${(buf = kzalloc(64))}`');
    expect(await suppressed('patch.ts', quoted)).toBeUndefined();
  });
});
