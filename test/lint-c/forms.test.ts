import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lint } from './lint.ts';

const CODE = `static void *buf;
static int take(struct klp_object *obj) { buf = kmalloc(8, GFP_KERNEL); return buf ? 0 : -ENOMEM; }
static void give(struct klp_object *obj) { kfree(buf); }
`;
const FUNCS = 'static struct klp_func funcs[] = { { } };';
const PATCH = 'static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };';
const objects = (fields: string) =>
  `${FUNCS}\nstatic struct klp_object objs[] = { { .funcs = funcs, ${fields} }, { } };`;
const init = (code = '') =>
  `static int __init start(void) { ${code} return klp_enable_patch(&patch); }\nmodule_init(start);\n`;
const module = (fields: string, code = '') => `${objects(fields)}\n${PATCH}\n${init(code)}`;

/** In each, SLOT is where `give` goes: post-unpatch balances, and pre-unpatch does not. */
const FORMS = {
  'nested initialiser': module('.callbacks = { .pre_patch = take, .SLOT = give }'),
  'dotted designators': module('.callbacks.pre_patch = take, .callbacks.SLOT = give'),
  'addresses and NULL slots': module(
    '.name = NULL, .callbacks = { .pre_patch = &take, .post_patch = NULL, .SLOT = &give }',
  ),
  'old GNU designators': module('callbacks: { pre_patch: take, SLOT: give }'),
  'a module object': module(
    '.name = "virtio_net", .callbacks = { .pre_patch = take, .SLOT = give }',
  ),
  'a separate struct': `static const struct klp_callbacks both = { .pre_patch = take, .SLOT = give };\n${module('.callbacks = both')}`,
  'a separate struct assigned in init': `static struct klp_callbacks both = { .pre_patch = take, .SLOT = give };\n${module('', 'objs[0].callbacks = both;')}`,
  'a separate struct copied in init': `static struct klp_callbacks both = { .pre_patch = take, .SLOT = give };\n${module('', 'memcpy(&objs->callbacks, &both, sizeof(both));')}`,
  'fields assigned in init': module(
    '',
    'objs[0].callbacks.pre_patch = take; patch.objs->callbacks.SLOT = give;',
  ),
  'a compound literal in init': module(
    '',
    'objs[0].callbacks = (struct klp_callbacks){ .pre_patch = take, .SLOT = give };',
  ),
  'a loop in init': module(
    '',
    'for (struct klp_object *o = objs; o->funcs; o++) { o->callbacks.pre_patch = take; o->callbacks.SLOT = give; }',
  ),
  "the kernel's loop macro in init": module(
    '',
    'struct klp_object *o; klp_for_each_object_static((&patch), o) { o->callbacks.pre_patch = take; o->callbacks.SLOT = give; }',
  ),
  'compound literals all the way': `static struct klp_patch patch = { .objs = (struct klp_object[]){ { .funcs = (struct klp_func[]){ { } }, .callbacks = { .pre_patch = take, .SLOT = give } }, { } } };\n${init()}`,
  'objects allocated in init': `${FUNCS}\nstatic struct klp_patch patch;\nstatic struct klp_object objs[2];\n${init('objs[0].funcs = funcs; objs[0].callbacks.pre_patch = take; objs[0].callbacks.SLOT = give; patch.objs = &objs[0];')}`,
  "a macro of the patch's own": `#define HOOKS(a, b) .callbacks = { .pre_patch = a, .SLOT = b }\n${module('HOOKS(take, give)')}`,
  init_module: `${objects('.callbacks = { .pre_patch = take, .SLOT = give }')}\n${PATCH}\nint init_module(void) { return klp_enable_patch(&patch); }`,
  'no init function': `${objects('.callbacks = { .pre_patch = take, .SLOT = give }')}\n${PATCH}`,
  'objects alone': objects('.callbacks = { .pre_patch = take, .SLOT = give }'),
  'callbacks alone': 'struct klp_callbacks both = { .pre_patch = take, .SLOT = give };',
  'kpatch macros': 'KPATCH_PRE_PATCH_CALLBACK(take);\nKPATCH_UPPER_CALLBACK(give);',
  'kpatch macros without semicolons':
    'KPATCH_PRE_PATCH_CALLBACK(take)\nKPATCH_UPPER_CALLBACK(give)\n',
  'klp-build macros': 'KLP_PRE_PATCH_CALLBACK(take);\nKLP_UPPER_CALLBACK(give);',
  'kpatch sections': `static struct hook a __section(".kpatch.callbacks.pre_patch") __used = { .fn = take, .objname = NULL };
static struct hook b\n__section(".kpatch.callbacks.SLOT") __used = {\n\t.fn = give,\n};`,
  'kpatch sections by attribute, unquoted and positional': `static struct hook a __attribute__((used, section(".kpatch.callbacks.pre_patch"))) = { take, NULL };
static struct hook __section(.kpatch.callbacks.SLOT) b = { (void *)give };`,
  'kpatch sections behind a macro': `#define HOOK(kind, f) static struct hook kind##_data __section(".kpatch.callbacks." #kind) = { .fn = f }
HOOK(pre_patch, take);\nHOOK(SLOT, give);`,
};

const fill = (form: string, slot: string) =>
  CODE + form.replaceAll('SLOT', slot).replaceAll('UPPER', slot.toUpperCase());

describe.each(Object.entries(FORMS))('%s', (_, form) => {
  test('balances', async () => {
    expect(await lint({ 'fix.c': fill(form, 'post_unpatch') })).toMatchObject({
      all: [],
      patches: ['fix.c'],
    });
  });
  test('does not balance', async () => {
    const { errors } = await lint({ 'fix.c': fill(form, 'pre_unpatch') });
    expect(errors).toContainEqual(expect.objectContaining({ line: 2, column: 49 }));
  });
});

test('callbacks given by position', async () => {
  expect(
    (await lint({ 'a.c': CODE + module('.callbacks = { take, NULL, NULL, give }') })).all,
  ).toEqual([]);
  expect(
    (await lint({ 'a.c': CODE + module('.callbacks = { take, 0, give }') })).errors,
  ).not.toEqual([]);
});

test('one function in two slots', async () => {
  const twice = module(
    '.callbacks = { .pre_patch = take, .pre_unpatch = give, .post_unpatch = give }',
  );
  expect((await lint({ 'a.c': CODE + twice })).errors).not.toEqual([]);
});

test('one pair of functions on two objects, told apart by name', async () => {
  const both = '.funcs = funcs, .callbacks = { .pre_patch = take, .post_unpatch = give }';
  const source = (slot: string) => `static void *bufs[2];
#define MINE bufs[${slot}]
static int take(struct klp_object *obj) { MINE = kmalloc(8, GFP_KERNEL); return MINE ? 0 : -ENOMEM; }
static void give(struct klp_object *obj) { kfree(MINE); }
${FUNCS}
static struct klp_object objs[] = { { ${both} }, { .name = "ext4", ${both} }, { } };
${PATCH}\n${init()}`;
  for (const slot of [
    'obj->name ? 1 : 0',
    '!!obj->mod',
    'obj->name && !strcmp(obj->name, "ext4")',
    'obj - objs',
    'klp_is_module(obj)',
  ])
    expect((await lint({ 'a.c': source(slot) })).all, slot).toEqual([]);
  expect((await lint({ 'a.c': source('0') })).errors).not.toEqual([]);
});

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

describe('damaged source is never passed in silence', () => {
  const whole = fill(FORMS['nested initialiser'], 'post_unpatch');
  test.each([
    ['a brace that is not closed', whole.replace('kfree(buf); }', 'kfree(buf);')],
    ['a brace too many', whole.replace('kfree(buf); }', '} kfree(buf); }')],
    ['a comment that is not closed', whole.replace('static void give', '/* static void give')],
    ['an #if that is not closed', whole.replace('static void give', '#if 0\nstatic void give')],
    ['objects that do not parse', whole.replace('.funcs = funcs', '@@OBJECTS@@')],
    [
      'an init that does not parse',
      whole.replace('return klp_enable', '@@INIT@@; return klp_enable'),
    ],
    ['a function that nothing calls', `${whole}\nstatic void spare(void) { x = = 1; }`],
    ['a file cut short', whole.slice(0, whole.indexOf('.post_unpatch'))],
  ])('%s', async (_, source) => {
    expect((await lint({ 'a.c': source })).all).not.toEqual([]);
  });

  test('a macro that explodes is refused', async () => {
    const macros = Array.from({ length: 40 }, (_, n) => `#define M${n + 1} M${n} M${n}\n`).join('');
    const { errors } = await lint({
      'a.c': `${macros}M40\n${whole}`,
      'b.c': fill(FORMS['kpatch macros'], 'pre_unpatch'),
    });
    expect(errors[0]).toMatchObject({
      file: 'a.c',
      line: 41,
      message: expect.stringContaining('past the limit'),
    });
    expect(errors[1]).toMatchObject({ file: 'b.c' });
  });

  test('deep nesting is not followed', async () => {
    const deep = whole.replace('kfree(buf)', `${'f('.repeat(20_000)}buf${')'.repeat(20_000)}`);
    expect((await lint({ 'a.c': deep })).all).not.toEqual([]);
  });
});

test('a suppression comment works, and is reported when unused', async () => {
  const leaking = `${CODE}KPATCH_PRE_PATCH_CALLBACK(take);`;
  const [{ rule }] = (await lint({ 'a.c': leaking })).errors;
  const suppressed = leaking.replace(
    'static int take',
    `/* klpkit-disable-next-line ${rule} -- kept for good */\n$&`,
  );
  expect((await lint({ 'a.c': suppressed })).all).toEqual([]);
  expect(
    (await lint({ 'a.c': `${suppressed}\nKPATCH_POST_UNPATCH_CALLBACK(give);` })).all,
  ).toMatchObject([{ line: 2 }]);
});

test('the way a file is saved makes no difference', async () => {
  const source = `/* café */\n${fill(FORMS["a macro of the patch's own"], 'pre_unpatch')}`;
  const { all } = await lint({ 'a.c': source });
  const saved = [
    `\ufeff${source}`,
    source.replaceAll('\n', '\r\n'),
    Buffer.from(source, 'latin1'),
    Buffer.from(`\ufeff${source}`, 'utf16le'),
  ];
  expect(all).not.toEqual([]);
  for (const bytes of saved) expect((await lint({ 'a.c': bytes })).all).toEqual(all);
});

const fixture = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

test('the template gets no diagnostic', async () => {
  const files = { 'my_livepatch.c': fixture('../../templates/c/my_livepatch.c') };
  expect(await lint(files)).toMatchObject({ all: [], patches: ['my_livepatch.c'] });
});

test.each(
  fixture('../fixtures/symmetry/verdicts.tsv')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split('\t')),
)('symmetry: %s is %s, for the same rules as in TypeScript', async (name, verdict) => {
  const rulesFor = async (language: string) => {
    const file = `patch.${language}`;
    const { errors } = await lint(
      { [file]: fixture(`../fixtures/symmetry/${language}/${name}.${language}`) },
      [file],
    );
    return errors.map(({ rule }) => rule).sort();
  };
  const rules = await rulesFor('c');
  expect(rules.length > 0).toBe(verdict === 'defect');
  expect(rules).toEqual(await rulesFor('ts'));
});
