import { InputError } from '../../packages/input/src/index.ts';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readDiff } from '../../packages/lint/src/c/source/diff.ts';
import { patchedFiles } from '../../packages/lint/src/c/source/patched-files.ts';
import { added, fileDiff, hunk, lint } from './lint.ts';

const TAKE = `static void *buf;
static int take(patch_object *obj)
{
\tbuf = kmalloc(8, GFP_KERNEL);
\treturn buf ? 0 : -ENOMEM;
}
KPATCH_PRE_PATCH_CALLBACK(take);`;
const GIVE = `static void give(patch_object *obj)
{
\tkfree(buf);
}
KPATCH_POST_UNPATCH_CALLBACK(give);`;
const MAIL = `From 0123456789abcdef0123456789abcdef01234567 Mon Sep 17 00:00:00 2001
Subject: [PATCH] fix: don't leak {

It was registered by KPATCH_PRE_PATCH_CALLBACK(prose), and
- one thing
+ another /* thing
--- not a header
---
 kernel/sys.c | 7 +++++++
 1 file changed

`;
const SIGNATURE = '-- \n2.43.0\n\n';
const inFile = (path: string, code: string) => fileDiff(path, hunk(40, added(code)));
const diagnose = (diff: string) => lint({ 'fix.patch': diff });

test('positions point into the diff, past mail headers and prose', async () => {
  const diff = MAIL + inFile('kernel/sys.c', TAKE) + SIGNATURE;
  const { all } = await diagnose(diff);
  expect(all).toMatchObject([{ file: 'fix.patch', severity: 'error' }]);
  expect(diff.split('\n')[all[0].line - 1].slice(all[0].column - 1)).toBe(
    'kmalloc(8, GFP_KERNEL);',
  );
});

test('a diff that was saved with its colours', async () => {
  const diff = inFile('kernel/sys.c', TAKE).replace(/^[-+@].*/gm, '\x1b[32m$&\x1b[m');
  expect((await diagnose(diff)).all).toMatchObject([{ rule: 'resource-leak', line: 8 }]);
});

const BALANCED = {
  'hunks without context': fileDiff(
    'mm/slab.c',
    hunk(10, added(TAKE)),
    hunk(60, '+\tif (x) {', 'int f(void)'),
    hunk(90, added(GIVE)),
  ),
  'a hunk that starts in a comment': fileDiff(
    'mm/slab.c',
    hunk(10, `  * don't {\n  */\n${added(`${TAKE}\n${GIVE}`)}\n /*\n  * next`),
  ),
  'a hunk between two halves of functions': fileDiff(
    'mm/slab.c',
    hunk(
      10,
      ` \t}\n out:\n \treturn 0;\n }\n${added(`${TAKE}\n${GIVE}`)}\n int next(int a,\n \t int b)\n {`,
    ),
  ),
  'an #endif whose #if is not shown': fileDiff(
    'mm/slab.c',
    hunk(10, ` #endif\n${added(TAKE)}\n #if 0`),
    hunk(80, added(GIVE)),
  ),
  'a registration that is removed': fileDiff('mm/slab.c', hunk(10, TAKE.replace(/^/gm, '-'))),
  'diff -u headers': `--- src.orig/fs/aio.c\t2020-01-01 00:00:00\n+++ src/fs/aio.c\t2020-01-01 00:00:01\n${hunk(5, added(`${TAKE}\n${GIVE}`))}\\ No newline at end of file\n`,
  'the same static names in several files': ['drivers/a/a.c', 'drivers/a/b.c', 'fs/aio.c']
    .map((path) => inFile(path, `${TAKE}\n${GIVE}`))
    .join(''),
  'callbacks in two files of vmlinux':
    inFile('kernel/fork.c', TAKE.replace('static void', 'void')) +
    inFile('mm/util.c', `extern void *buf;\n${GIVE}`),
  'a helper in another file, and a macro in a header':
    inFile('include/linux/fix.h', '#define DROP(p) drop_it(p)') +
    inFile('kernel/fork.c', `${TAKE}\n${GIVE.replace('kfree', 'DROP')}`) +
    inFile('mm/util.c', 'void drop_it(void *p)\n{\n\tkfree(p);\n}'),
  'a series whose second patch mends the first':
    MAIL +
    inFile('mm/slab.c', `${TAKE}\n${GIVE.replace('kfree(buf)', 'buf = NULL')}`) +
    SIGNATURE +
    MAIL +
    fileDiff(
      'mm/slab.c',
      hunk(47, ' static void give(patch_object *obj)\n {\n-\tbuf = NULL;\n+\tkfree(buf);\n }'),
    ) +
    SIGNATURE,
  'a fix with no callbacks': fileDiff(
    'mm/slab.c',
    hunk(10, ' \tspin_lock(&l);\n+\tp = kmalloc(1, GFP_ATOMIC);\n \treturn p;', 'void *f(void)'),
  ),
  'other kinds of file': `${inFile('Documentation/x.rst', TAKE)}diff --git a/x.png b/x.png\nBinary files differ\n${inFile('mm/slab.c', `${TAKE}\n${GIVE}`)}`,
};

test.each(Object.entries(BALANCED))('%s', async (_, diff) => {
  expect(await diagnose(diff)).toMatchObject({ all: [], patches: ['fix.patch'] });
});

test('a static in one file is not freed by its namesake in another', async () => {
  const diff = inFile('kernel/fork.c', TAKE) + inFile('mm/util.c', `static void *buf;\n${GIVE}`);
  expect((await diagnose(diff)).errors).toMatchObject([{ line: 8 }]);
});

test("a variable on a context line is the kernel's", async () => {
  const code = `static int saved;
static int set(patch_object *obj) { saved = limit; limit = 5; return 0; }
static void reset(patch_object *obj) { limit = saved; }
KPATCH_PRE_PATCH_CALLBACK(set);
KPATCH_PRE_UNPATCH_CALLBACK(reset);`;
  const diff = fileDiff('net/ipv4/tcp.c', hunk(9, ` static int limit = 100;\n${added(code)}`));
  expect((await diagnose(diff)).errors).toMatchObject([
    { message: expect.stringContaining('limit') },
  ]);
});

test('a diff that adds a whole module', async () => {
  const source = `${TAKE.replace(/KPATCH.*/, '')}
static struct klp_func funcs[] = { { } };
static struct klp_object objs[] = { { .funcs = funcs, .callbacks.pre_patch = take }, { } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };
static int start(void) { return klp_enable_patch(&patch); }
module_init(start);`;
  const diff = `--- /dev/null\n+++ b/samples/fix.c\n@@ -0,0 +1,12 @@\n${added(source)}\n`;
  expect((await diagnose(diff)).all).toMatchObject([{ severity: 'error', line: 7 }]);
});

describe('what a diff shows in part', () => {
  const register = added('KPATCH_POST_UNPATCH_CALLBACK(give);');
  const take = added(TAKE);
  const start = hunk(30, ' static void give(patch_object *obj)\n {\n+\tpr_info("x");');
  const middle = hunk(30, '+\tpr_info("x");', 'static void give(patch_object *obj)');
  const slot = ' \t\t.funcs = funcs,\n+\t\t.callbacks.pre_patch = take,';

  describe.each([
    ['the start of a callback', [hunk(10, take), start, hunk(60, register)]],
    ['the middle of a callback', [hunk(10, take), middle, hunk(60, register)]],
    ['nothing of a callback', [hunk(10, take), hunk(60, register)]],
    [
      'one slot of an object',
      [
        hunk(10, take.replace(/\n.KPATCH.*/, '')),
        hunk(50, slot, 'static struct klp_object objs[] = {'),
      ],
    ],
    ['a registration that was there before', [hunk(10, take.replace('+KPATCH', ' KPATCH'))]],
  ])('%s', (_, hunks) => {
    const diff = fileDiff('kernel/sys.c', ...hunks);
    test('may free a variable that was there before', async () => {
      const older = hunks.map((text) =>
        text.replace(
          /^@@ -10,(\d+)(.*\n)\+/,
          (_, count, rest) => `@@ -10,${Number(count) + 1}${rest} `,
        ),
      );
      const { all, errors } = await diagnose(fileDiff('kernel/sys.c', ...older));
      expect(errors).toEqual([]);
      expect(all).not.toEqual([]);
    });
    test('cannot free a variable that the diff adds', async () => {
      expect((await diagnose(diff)).errors).toMatchObject([{ rule: 'resource-leak', line: 8 }]);
    });
  });

  test.each([
    [
      'the middle of a callback, and not its registration',
      [hunk(30, '+\tbuf = kmalloc(8, GFP_KERNEL);', 'static int take(patch_object *obj)')],
    ],
    [
      'part of a helper',
      [
        hunk(5, ' static void drop(void)\n {\n+\tkfree(buf);'),
        hunk(30, added(`${TAKE}\n${GIVE.replace('kfree(buf)', 'drop()')}`)),
      ],
    ],
    [
      'a free in a callback whose registration is not shown',
      [hunk(10, take), hunk(40, '+\tkfree(buf);', 'static void give(patch_object *obj)')],
    ],
  ])('%s gets a warning and no error', async (_, hunks) => {
    const { all, errors } = await diagnose(fileDiff('kernel/sys.c', ...hunks));
    expect(errors).toEqual([]);
    expect(all).not.toEqual([]);
  });
});

test('callbacks added to an object whose start is not shown', async () => {
  const code = `${TAKE}\n${GIVE}`.replace(/\nKPATCH.*/g, '');
  const slots = (slot: string) =>
    `\t\t.callbacks = {\n\t\t\t.pre_patch = take,\n\t\t\t.${slot} = give,\n\t\t},`;
  const diff = (slot: string) =>
    fileDiff(
      'fix.c',
      hunk(10, added(code)),
      hunk(
        50,
        ` \t\t.funcs = funcs,\n${added(slots(slot))}\n \t}, { }`,
        'static struct klp_object objs[] = {',
      ),
    );
  expect((await diagnose(diff('post_unpatch'))).errors).toEqual([]);
  expect((await diagnose(diff('pre_unpatch'))).errors).not.toEqual([]);
});

describe('shadow variables made in a function that is shown in part', () => {
  const allocation = hunk(
    10,
    ' \tp->pid = pid;\n+\tklp_shadow_alloc(p, 7, sizeof(*p), GFP_KERNEL, NULL, NULL);\n \treturn p;',
    'struct task *copy(void)',
  );
  const cleanUp = (slot: string) =>
    hunk(
      90,
      added(
        `static void end(patch_object *obj) { klp_shadow_free_all(7, NULL); }\nKPATCH_${slot}_CALLBACK(end);`,
      ),
    );
  test('are freed by post-unpatch', async () => {
    expect(
      (await diagnose(fileDiff('kernel/fork.c', allocation, cleanUp('POST_UNPATCH')))).all,
    ).toEqual([]);
  });
  test('are not freed by pre-unpatch', async () => {
    expect(
      (await diagnose(fileDiff('kernel/fork.c', allocation, cleanUp('PRE_UNPATCH')))).errors,
    ).toMatchObject([{ line: 6 }]);
  });
  test('may be freed with their objects', async () => {
    const release = fileDiff(
      'kernel/exit.c',
      hunk(10, '+\tklp_shadow_free(tsk, 7, NULL);', 'void do_exit(long code)'),
    );
    expect((await diagnose(fileDiff('kernel/fork.c', allocation) + release)).errors).toEqual([]);
  });
});

test('a suppression comment works in a diff', async () => {
  const [{ rule }] = (await diagnose(inFile('mm/slab.c', TAKE))).errors;
  const code = TAKE.replace(
    '\tbuf =',
    `\t// klpkit-disable-next-line ${rule} -- kept for good\n$&`,
  );
  expect((await diagnose(inFile('mm/slab.c', code))).all).toEqual([]);
});

test('a leak is found among 600 kilobytes of other changes', async () => {
  const change = (n: number) =>
    hunk(
      n * 50,
      ' \tif (a) {\n-\t\tb(a);\n+#ifdef CONFIG_X' +
        n +
        '\n+\t\tc(a, "a long enough line of the kernel");\n+#endif\n \t}',
      'int f(void)',
    );
  const noise = Array.from({ length: 200 }, (_, file) =>
    fileDiff(`fs/x/f${file}.c`, ...Array.from({ length: 25 }, (_, n) => change(n + 1))),
  );
  const diff = noise.join('') + inFile('kernel/sys.c', TAKE);
  expect(diff.length).toBeGreaterThan(600_000);
  expect((await diagnose(diff)).all).toMatchObject([
    { severity: 'error', line: diff.split('\n').length - 4 },
  ]);
});

test('a diff of no C file holds no patch', async () => {
  expect(await diagnose(inFile('index.js', 'x'))).toMatchObject({ all: [], patches: [] });
});

test.each([
  ['@@ -1 +1 @@\n-a\n+b\n', 'x.patch:1: this hunk follows no'],
  ['--- a/x.c\n+++ b/x.c\n@@ -1,0 +1,3 @@\n+a\n', 'x.patch:3:1: the diff ends in the middle'],
  ['--- a/x.c\n+++ b/x.c\n@@ nonsense @@\n', 'x.patch:3: this hunk header'],
  ['--- a/x.c\n+++ b/x.c\n@@@ -1,1 -1,1 +1,1 @@@\n', 'combined diff'],
  ['*** a/x.c\n--- b/x.c\n***************\n*** 1,2 ****\n', 'diff -u'],
])('%j is refused', (text, message) => {
  expect(() => readDiff(text, 'x.patch')).toThrow(message);
});

describe('fuzzing', () => {
  test('a diff gives back the lines that it adds and keeps, each at its place', () => {
    const text = fc.constantFrom(
      '',
      'x;',
      '-- a',
      '++ b',
      '@@ -1 +1 @@',
      '- ',
      '\t}',
      'diff --git',
    );
    const line = fc.tuple(fc.constantFrom(' ', '+', '-'), text).map((parts) => parts.join(''));
    const property = fc.property(
      fc.array(fc.array(line, { minLength: 1 }), { minLength: 1 }),
      (bodies) => {
        const diff =
          MAIL +
          fileDiff('x.c', ...bodies.map((body, n) => hunk(100 * n + 5, body.join('\n')))) +
          SIGNATURE;
        const { changes, problems } = readDiff(diff, 'x.patch');
        const lines = patchedFiles(changes)[0].excerpts.flatMap((excerpt) => excerpt.lines);
        const expected = bodies.flat().filter((each) => !each.startsWith('-'));
        expect(problems).toEqual([]);
        expect(lines.map((each) => (each.added ? '+' : ' ') + each.text)).toEqual(expected);
        expect(lines.map((each) => diff.split('\n')[each.line - 1])).toEqual(expected);
      },
    );
    fc.assert(property, { seed: 7, numRuns: 500 });
  });

  test('a damaged diff gives a result or a clean error', async () => {
    const junk = fc.constantFrom(
      '',
      '\n',
      '{',
      '}',
      '(',
      ')',
      '"',
      '/*',
      '#',
      '\n+#if ',
      '\n+#define a(',
      '\n@@ -1 +1 @@\n',
      '=',
      ';',
      ',',
      '*',
      '__proto__',
      '\\',
    );
    const edits = fc.array(fc.tuple(fc.nat(2000), fc.nat(12), junk), { maxLength: 4 });
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.values(BALANCED)),
      edits,
      async (diff, changes) => {
        const damaged = changes.reduce(
          (text, [at, length, insert]) =>
            text.slice(0, at % text.length) + insert + text.slice((at % text.length) + length),
          diff,
        );
        const outcome = await diagnose(damaged).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else
          for (const { line } of outcome.all)
            expect(line).toBeLessThanOrEqual(damaged.split('\n').length);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 150 });
  });
});
