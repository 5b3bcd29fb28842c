import { describe, expect, test } from 'vitest';
import { lint } from '../lint-c/lint.ts';
import { CODE, FUNCS, PATCH, init, module } from '../lint-c/module.ts';
import { lintCode, lintTree, patchOf } from './harness.ts';

const rulesOf = async (code: string, ...off: string[]) =>
  (await lintCode(code, { levels: Object.fromEntries(off.map((rule) => [rule, 'off'])) })).map(
    ({ rule }) => rule,
  );

describe('a rule that is off hides no fault of a rule that is on', () => {
  const TAKE = 'a = kzalloc(8); return 0;';
  test.each([
    [
      'shared-variable',
      `function prePatch() { ${TAKE} } function modPrePatch() { ${TAKE} } function postUnpatch() { kfree(a); }`,
      'resource-leak',
    ],
    [
      'cross-object-release',
      `function prePatch() { ${TAKE} } function modPostUnpatch() { kfree(a); a = null; }`,
      'resource-leak',
    ],
    [
      'failure-path-leak',
      'function prePatch() { a = kzalloc(8); return p.value ? -EIO : 0; } function postUnpatch() { kfree(a); }',
      'resource-leak',
    ],
    [
      'resource-leak',
      `function prePatch() { ${TAKE} } function preUnpatch() { kfree(a); }`,
      'double-release',
    ],
  ])('%s', async (first, code, second) => {
    expect(await rulesOf(code)).toContain(first);
    expect(await rulesOf(code, first)).toContain(second);
  });
});

test('a diagnostic has the range of its call', async () => {
  const [{ line, column, endLine, endColumn }] = await lintCode(
    'function postPatch() { a = kzalloc(8); }',
  );
  expect([endLine - line, endColumn - column]).toEqual([0, 'kzalloc'.length]);
});

test('a patch is not complete when its warning is off', async () => {
  const files = { 'patch.ts': patchOf('async function postPatch() {}') };
  expect(await lintTree(files, { levels: { 'not-followed': 'off' } })).toMatchObject({
    diagnostics: [],
    complete: false,
    patches: [{ complete: false, hasCallbacks: true }],
  });
});

describe("messages use the author's names", () => {
  const messageOf = async (body: string) =>
    (
      await lint({
        'a.c': `static void run(patch_object *obj) { ${body} }\nKPATCH_POST_PATCH_CALLBACK(run);`,
      })
    ).all[0].message;

  test.each([
    ['struct task_struct *p, *t; for_each_process_thread(p, t) task_lock(t);', 'task lock `t`'],
    ['struct inode *node = find(); spin_lock(&node->i_lock);', 'spinlock `node->i_lock`'],
    [
      'char *symname = pick(); int *limit = (int *)kallsyms_lookup_name(symname); if (limit) *limit = 1;',
      'global `limit`',
    ],
  ])('%s', async (body, name) => expect(await messageOf(body)).toContain(name));
});

describe('a declaration that Linux refuses or ignores', () => {
  const objects = (text: string) =>
    `${FUNCS}\nstatic struct klp_object objs[] = { ${text} };\n${PATCH}\n${init()}`;
  const funcs = (text: string) => module('').replace('funcs[] = { { } }', `funcs${text}`);
  test.each([
    [module('').replace('.mod = THIS_MODULE, ', ''), /no `.mod`/],
    [module('.name = "virtio-net"'), /hyphen/],
    [objects('{ .funcs = funcs }'), /`objs` does not end/],
    [objects('{ }, { .name = "xfs", .funcs = funcs }, { }'), /end of the array/],
    [funcs('[] = { { .old_name = "f" }, { } }'), /no `.new_func`/],
    [funcs('[] = { { .old_name = "f.cold", .new_func = give }, { } }'), /part of a function/],
    [funcs('[1] = { { .old_name = "f", .new_func = give } }'), /`funcs` does not end/],
  ])('%#', async (source, message) => {
    expect((await lint({ 'a.c': CODE + source })).errors).toMatchObject([
      { rule: 'invalid-patch', message: expect.stringMatching(message) },
    ]);
  });

  test('a declared length leaves room for the end', async () => {
    expect(
      (await lint({ 'a.c': CODE + funcs('[2] = { { .old_name = "f", .new_func = give } }') })).all,
    ).toEqual([]);
  });
});
