import { describe, expect, test } from 'vitest';
import { workspace } from '../helpers/cli.ts';
import { lint } from './lint.ts';
import { CODE, FUNCS, init, module, objects, PATCH } from './module.ts';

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
  'compound literals all the way': `static struct klp_patch patch = { .mod = THIS_MODULE, .objs = (struct klp_object[]){ { .funcs = (struct klp_func[]){ { } }, .callbacks = { .pre_patch = take, .SLOT = give } }, { } } };\n${init()}`,
  'objects allocated in init': `${FUNCS}\nstatic struct klp_patch patch;\nstatic struct klp_object objs[2];\n${init('patch.mod = THIS_MODULE; objs[0].funcs = funcs; objs[0].callbacks.pre_patch = take; objs[0].callbacks.SLOT = give; patch.objs = &objs[0];')}`,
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

describe('the callbacks of a module', () => {
  const errorsIn = async (code: string, slots: string) =>
    (await lint({ 'a.c': code + module(`.name = "ext4", .callbacks = { ${slots} }`) })).errors.map(
      ({ rule }) => rule,
    );

  test('need not restore its globals when it unloads', async () => {
    const code = `static int old;
static int set(struct klp_object *obj) { old = ext4_limit; ext4_limit = 1; return 0; }
static void reset(struct klp_object *obj) { if (obj->mod->state != MODULE_STATE_GOING) ext4_limit = old; }\n`;
    expect(await errorsIn(code, '.pre_patch = set, .post_unpatch = reset')).toEqual([]);
    expect(await errorsIn(code, '.pre_patch = set, .pre_unpatch = reset')).toEqual([
      'global-not-restored',
    ]);
  });

  test('must free memory when it unloads', async () => {
    const code = CODE.replace('kfree', 'if (obj->mod->state == MODULE_STATE_LIVE) kfree');
    expect(await errorsIn(code, '.pre_patch = take, .post_unpatch = give')).toEqual([
      'resource-leak',
    ]);
  });

  test('start again with the variables of its last life', async () => {
    const code = CODE.replace('buf = kmalloc', 'if (!buf) buf = kmalloc');
    expect(await errorsIn(code, '.pre_patch = take, .post_unpatch = give')).toEqual([
      'double-release',
    ]);
  });
});

test.each(['.callbacks = { .pre_patch = take }', '.callbacks.pre_patch = take'])(
  'callbacks on a system state are not passed in silence: %s',
  (field) => {
    const folder = workspace({
      'm.c': `static void *buf;
static int take(struct klp_patch *p, struct klp_state *s) { buf = kzalloc(8, GFP_KERNEL); return 0; }
static struct klp_object objs[] = { { } };
static struct klp_state states[] = { { .id = 1, ${field} }, { } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs, .states = states };
static int start(void) { return klp_enable_patch(&patch); }
module_init(start);
`,
    });
    const { diagnostics } = JSON.parse(folder.klpkit('lint', '--format', 'json').stdout);
    expect(diagnostics).toContainEqual(
      expect.objectContaining({
        rule: 'not-followed',
        message: expect.stringContaining('callbacks of a system state'),
      }),
    );
  },
);
