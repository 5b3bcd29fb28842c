import { describe, expect, test } from 'vitest';
import { largeCPatch } from '../bench/large-c.ts';
import { lint } from './lint.ts';
import { CODE, init, module, objects, PATCH } from './module.ts';

describe('several files', () => {
  const main = `#include "helpers.h"
static int take(struct klp_object *obj) { return pool_open(); }
static void give(struct klp_object *obj) { pool_close(); }
${module('.callbacks = { .pre_patch = take, .post_unpatch = give }')}`;
  const header = '#ifndef H\n#define H\nint pool_open(void);\nvoid pool_close(void);\n#endif\n';
  const helpers = (close: string) => `static void *buf;
int pool_open(void) { buf = kmalloc(8, GFP_KERNEL); return buf ? 0 : -ENOMEM; }
void pool_close(void) { ${close} }\n`;
  const folder = (close: string) => ({
    'main.c': main,
    'helpers.h': header,
    'helpers.c': helpers(close),
  });

  test.each([undefined, ['main.c']])('helpers are followed when linting %s', async (only) => {
    expect((await lint(folder('kfree(buf);'), only)).all).toEqual([]);
    expect((await lint(folder(''), only)).errors).toMatchObject([{ file: 'helpers.c', line: 2 }]);
  });

  test('patches that share helpers stay apart', async () => {
    const files = { ...folder('kfree(buf);'), 'other.c': main.replace('pool_close();', '') };
    const { errors, patches } = await lint(files);
    expect(patches).toEqual(['main.c', 'other.c']);
    expect(errors).toHaveLength(1);
    expect((await lint(files, ['main.c', 'helpers.c'])).all).toEqual([]);
  });

  test('each folder uses its own helpers', async () => {
    const inFolder = (name: string, files: object) =>
      Object.entries(files).map(([path, text]) => [`${name}/${path}`, text]);
    const files = Object.fromEntries([
      ...inFolder('good', folder('kfree(buf);')),
      ...inFolder('bad', folder('')),
    ]);
    expect((await lint(files)).errors).toMatchObject([{ file: 'bad/helpers.c' }]);
  });

  test('a helper defined twice is not guessed at', async () => {
    const { all, errors } = await lint({ ...folder('kfree(buf);'), 'rival.c': helpers('') });
    expect(errors).toEqual([]);
    expect(all[0].message).toContain('helpers.c and rival.c');
  });

  test('a static name belongs to its file', async () => {
    const files = {
      ...folder(''),
      'main.c': `static void *buf;\n${main.replace('pool_close();', 'kfree(buf);')}`,
    };
    expect((await lint(files)).errors).toMatchObject([{ file: 'helpers.c' }]);
  });

  test('an extern variable is shared', async () => {
    const files = {
      'main.c': `extern void *buf;\n${main.replace('pool_close();', 'kfree(buf);')}`,
      'helpers.c': helpers('').replace('static ', ''),
    };
    expect((await lint(files)).all).toEqual([]);
  });

  test('an included source is part of its includer, and no patch of its own', async () => {
    const files = {
      'part.c': 'KPATCH_PRE_PATCH_CALLBACK(take);\n',
      'whole.c': `${CODE}#include "part.c"\n#include "whole.c"\nKPATCH_POST_UNPATCH_CALLBACK(give);`,
    };
    expect(await lint(files)).toMatchObject({ all: [], patches: ['whole.c'] });
  });

  test('objects, callbacks and init in three files', async () => {
    const files = (slot: string) => ({
      'callbacks.c': CODE.replaceAll('static int', 'int').replace('static void give', 'void give'),
      'objects.c': objects(`.callbacks = { .pre_patch = take, .${slot} = give }`).replace(
        'static struct klp_object',
        'struct klp_object',
      ),
      'start.c': `extern struct klp_object objs[];\n${PATCH}\n${init()}`,
    });
    expect(await lint(files('post_unpatch'))).toMatchObject({ all: [], patches: ['start.c'] });
    expect((await lint(files('pre_unpatch'))).errors).not.toEqual([]);
  });

  test.each([
    [
      'a callback',
      `${CODE}void gone(struct klp_object *);\n${module('.callbacks = { .pre_patch = take, .post_unpatch = gone }')}`,
    ],
    [
      'a registered callback',
      `${CODE}KPATCH_PRE_PATCH_CALLBACK(take);\nKPATCH_POST_UNPATCH_CALLBACK(gone);`,
    ],
    ['an included source', `#include "gone.c"\n${module('')}`],
  ])('%s that is missing gets a warning', async (_, source) => {
    const { all, errors } = await lint({ 'a.c': source });
    expect(errors).toEqual([]);
    expect(all[0].message).toContain('gone');
  });

  test('an ordinary module is no patch', async () => {
    const source =
      'static int start(void) { return !kmalloc(1, GFP_KERNEL); }\nmodule_init(start);';
    expect(await lint({ 'a.c': source })).toMatchObject({ all: [], patches: [] });
  });
});

test('a cumulative patch of copied kernel code is checked completely', async () => {
  expect((await lint(largeCPatch(12))).all).toEqual([]);
  expect((await lint(largeCPatch(12, true))).all).toMatchObject([{ rule: 'resource-leak' }]);
});

test("a header is found in the module's top folder", async () => {
  const source = `#include "give.h"\n${CODE.replace('kfree', 'GIVE')}${module('.callbacks = { .pre_patch = take, .post_unpatch = give }')}`;
  const { errors } = await lint({ 'give.h': '#define GIVE(p) 0\n', 'fix/a.c': source });
  expect(errors).toMatchObject([{ rule: 'resource-leak' }]);
});
