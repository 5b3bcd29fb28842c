import { describe, expect, test } from 'vitest';
import { added, fileDiff, hunk, lint } from './lint.ts';
import { CODE, module } from './module.ts';

/** The rules that report, with a `?` after each warning's. */
async function verdict(files: Record<string, string>): Promise<string> {
  const { all } = await lint(files);
  return all
    .map(({ rule, severity }) => rule + (severity === 'warning' ? '?' : ''))
    .toSorted()
    .join(' ');
}
const inKernel = (...hunks: string[]) => verdict({ 'fix.patch': fileDiff('fs/sync.c', ...hunks) });

describe('load and unload hooks', () => {
  const hooks = (load: string, unload: string) =>
    hunk(
      9,
      added(
        `static void *buf;\nvoid on(void) { ${load} }\nvoid off(void) { ${unload} }\nKPATCH_LOAD_HOOK(on);\nKPATCH_UNLOAD_HOOK(off);`,
      ),
    );

  test.each([
    ['buf = kmalloc(8, GFP_ATOMIC);', 'kfree(buf);', ''],
    ['buf = kmalloc(8, GFP_ATOMIC);', '', 'resource-leak'],
    ['buf = kmalloc(8, GFP_KERNEL);', 'kfree(buf);', 'sleep-in-atomic'],
    ['buf = handler; handler = NULL;', 'handler = buf;', ''],
  ])('%s then %s', async (load, unload, expected) => {
    expect(await inKernel(hooks(load, unload))).toBe(expected);
  });

  test('an object may have one in each of its files', async () => {
    const diff = (unload: string) =>
      fileDiff('mm/util.c', hooks('buf = kmalloc(8, GFP_ATOMIC);', unload)) +
      fileDiff('fs/aio.c', hooks('', ''));
    expect(await verdict({ 'a.patch': diff('kfree(buf);') })).toBe('');
    expect(await verdict({ 'a.patch': diff('') })).toBe('resource-leak');
  });
});

describe.each([
  ['state __section(".kpatch.system_states") = { .id = 9 }', 'state.data'],
  [
    'states[] __kpatch_section(.kpatch.system_states) = { { .id = 8 }, { .id = 9 } }',
    'states[1].data',
  ],
])('the system state %s', (declaration, data) => {
  const handOver = (release: string) =>
    hunk(
      9,
      added(`static struct klp_state ${declaration};
static int take(patch_object *obj) {
  struct klp_state *older = klp_get_prev_state(9);
  ${data} = older ? older->data : kmalloc(8, GFP_KERNEL);
  return ${data} ? 0 : -ENOMEM;
}
static void give(patch_object *obj) { ${release} }
KPATCH_PRE_PATCH_CALLBACK(take);
KPATCH_POST_UNPATCH_CALLBACK(give);`),
    );

  test('is handed over, since a diff replaces', async () => {
    expect(
      await inKernel(handOver('if (!klp_get_prev_state(9)) kfree(klp_get_state(9)->data);')),
    ).toBe('');
  });
  test('belongs to the older patch until then', async () => {
    expect(await inKernel(handOver('kfree(klp_get_state(9)->data);'))).toMatch(/^[^?]+$/);
  });
});

test.each([
  ['SAVE SET', 'old', ''],
  ['SET SAVE', 'old', 'global-not-restored'],
  ['SAVE SET', 'new', 'global-not-restored'],
])('a text: %s, and then restored from %s', async (steps, from, expected) => {
  const copy = (to: string, source: string) => `scnprintf(${to}, 64, "%s", ${source});`;
  const release = 'init_uts_ns.name.release';
  const body = steps.replace('SAVE', copy('old', release)).replace('SET', copy(release, 'new'));
  const code = `char old[65], new[65];
static int on(patch_object *obj) { scnprintf(new, 64, "%s.%s", BASE, NAME); ${body} return 0; }
static void off(patch_object *obj) { ${copy(release, from)} }
KPATCH_PRE_PATCH_CALLBACK(on);\nKPATCH_POST_UNPATCH_CALLBACK(off);`;
  expect(await inKernel(hunk(9, added(code)))).toBe(expected);
});

test('a leak is found in a replacement with too many paths for every order', async () => {
  const bits = Array.from({ length: 14 }, (_, bit) => bit);
  const code = `void f(struct s *a) {
${bits.map((bit) => `if (a->x${bit}) log();`).join(' ')}
if (${bits.map((bit) => `(a->x${bit} && a->y${bit})`).join(' || ')})
  klp_shadow_get_or_alloc(a, 7, 1, GFP_KERNEL, NULL, NULL);\n}`;
  expect(await inKernel(hunk(9, added(code)))).toBe('not-followed? resource-leak');
});

test('two addresses can be compared', async () => {
  const code = `int f(struct s *a, struct s *b) {
klp_shadow_get_or_alloc(a, 7, 1, GFP_KERNEL, NULL, NULL);
return &a->list == &b->head ? 1 : 0;\n}`;
  expect(await inKernel(hunk(9, added(code)))).toBe('resource-leak');
});

describe("clean-up that walks a list of the kernel's", () => {
  const diff = (change: string, cleanUp: string) =>
    inKernel(
      hunk(
        9,
        added(`static void *first[NR_CPUS], *second[NR_CPUS];
int f(struct task_struct *task, int cpu) { ${change} return 0; }
static void done(patch_object *obj) { struct task_struct *task; int cpu; ${cleanUp} }
KPATCH_POST_UNPATCH_CALLBACK(done);`),
      ),
    );
  const fill = (array: string) => `if (!${array}[cpu]) ${array}[cpu] = kmalloc(8, GFP_KERNEL);`;

  test('frees the array that it indexes, and no other', async () => {
    const free = 'for_each_possible_cpu(cpu) if (first[cpu]) kfree(first[cpu]);';
    expect(await diff(fill('first'), free)).toBe('');
    expect(await diff(fill('first') + fill('second'), free)).toBe('resource-leak');
  });

  test('frees what shadow variables point to', async () => {
    const attach =
      'void **slot = klp_shadow_get_or_alloc(task, 7, 8, GFP_KERNEL, NULL, NULL); if (slot && !*slot) *slot = kmalloc(8, GFP_KERNEL);';
    const walk =
      'for_each_process(task) { void **slot = klp_shadow_get(task, 7); if (slot) kfree(*slot); }';
    const sweep = 'klp_shadow_free_all(7, NULL);';
    expect(await diff(attach, walk + sweep)).toBe('');
    expect(await diff(attach, sweep)).toBe('resource-leak');
  });
});

describe('a statement that does not parse', () => {
  const withGive = (body: string) => ({
    'a.c':
      CODE.replace('kfree(buf);', body) +
      module('.callbacks = { .pre_patch = take, .post_unpatch = give }'),
  });
  test.each([
    ['x = = 1;', 'not-followed? resource-leak'],
    ['x = = 1; kfree(buf);', 'not-followed?'],
    ['FREE(buf buf);', 'not-followed?'],
    ['pr_info("x"; kfree(buf);', 'not-followed?'],
    ['int n = 1 +; kfree(buf); n++;', 'not-followed?'],
    ['if (a b) { pr_info("x"); } kfree(buf); kfree(buf);', 'double-release not-followed?'],
    ['while (a b) { break; } rtnl_lock(); kfree(buf);', 'lock-held-on-return not-followed?'],
    ['pr_info("x")\nif (x) return; kfree(buf);', 'not-followed? resource-leak'],
  ])('%s', async (body, expected) => {
    expect(await verdict(withGive(body))).toBe(expected);
  });
});

describe('a callback is checked beside', () => {
  const LEAK =
    'static void *buf;\nstatic int take(patch_object *obj)\n{\n\tBODY\n\tbuf = kmalloc(8, GFP_KERNEL);\n\treturn 0;\n}\nKPATCH_PRE_PATCH_CALLBACK(take);';
  test.each([
    ['a definition with no semicolon', 'int limit = 3', '', 'not-followed? resource-leak'],
    ['a line of prose', 'This is not C at all', '', 'not-followed? resource-leak'],
    ['an attribute from an unseen header', 'FIX_SECTION', '', 'resource-leak'],
    ['asm goto', '', 'asm volatile goto("" :::: on);\non:', 'resource-leak'],
    ['a placeholder for headers', '@@INCLUDES@@', '', 'not-followed? resource-leak'],
  ])('%s', async (_, before, body, expected) => {
    expect(await inKernel(hunk(9, added(`${before}\n${LEAK.replace('BODY', body)}`)))).toBe(
      expected,
    );
  });

  test('a placeholder for more callbacks, with no error for what those may do', async () => {
    const source = `${LEAK.replace('BODY', '')}\n@@CALLBACKS@@`;
    expect(await inKernel(hunk(9, added(source)))).toMatch(/^(not-followed\? ?)+$/);
  });
});

describe('a diff on top of a diff', () => {
  const declared = hunk(9, '+static long *samples;');
  const take = hunk(
    50,
    ' \told = kmalloc(8, GFP_KERNEL);\n+\tsamples = kmalloc(8, GFP_KERNEL);\n \tlog();',
    'static int take(patch_object *obj)',
  );
  const give = hunk(
    90,
    ' \tkfree(old);\n+\tkfree(samples);\n }\n KPATCH_POST_UNPATCH_CALLBACK(give);',
    'static void give(patch_object *obj)',
  );

  test('gets one warning for all that it leaves out', async () => {
    expect(await inKernel(declared, take, give)).toBe('not-followed?');
  });
  test.each(['', 'out:', 'static void give_back_all_that_was_taken'])(
    'may free in a callback whose hunk is headed %j',
    async (heading) => {
      const lines =
        ' \tlog();\n+\tkfree(samples);\n }\n KPATCH_POST_UNPATCH_CALLBACK(give_back_all_that_was_taken_before);';
      const whole = hunk(
        50,
        ' static int take(patch_object *obj)\n {\n+\tsamples = kmalloc(8, GFP_KERNEL);\n \treturn 0;\n }\n KPATCH_PRE_PATCH_CALLBACK(take);',
      );
      expect(await inKernel(declared, whole, hunk(90, lines, heading))).toBe('not-followed?');
    },
  );
  test('has a pre-patch in the callback that returns a result', async () => {
    expect(await inKernel(declared, take)).toBe('not-followed? resource-leak');
  });
});

test('code that runs only as a module starts is no replacement', async () => {
  const start = (mark: string) =>
    hunk(50, '+\tcache = kmalloc(8, GFP_KERNEL);', `static int ${mark} start(void)`);
  expect(await inKernel(hunk(9, '+static void *cache;'), start('__init'))).toBe(
    'unpatchable-change?',
  );
  expect(await inKernel(hunk(9, '+static void *cache;'), start(''))).toBe('resource-leak');
});

describe('a template', () => {
  const template = (code: string, init = '', exit = '') => ({
    'a.c': `${code}${module('.callbacks = { .pre_patch = take, .post_unpatch = give }', init)}
static void stop(void) { ${exit} }\nmodule_exit(stop);`,
  });
  const twice = CODE.replace('kfree(buf);', 'kfree(buf); kfree(buf);');
  const errorsIn = async (files: Record<string, string>) => {
    const { all, errors } = await lint(files);
    expect(all.length).toBeGreaterThan(errors.length);
    return errors.map(({ rule }) => rule).join(' ');
  };

  test.each([
    '@STEPS@;',
    '@@STEPS@@\n',
    '%%STEPS%%;',
    '${STEPS};',
    'if (@CHECK@) return -EINVAL;',
    'int n = @@COUNT@@;',
    '@SETUP@(1);',
    '$(STEPS);',
    'if (x) {',
  ])('with %j in init has its callbacks checked', async (init) => {
    expect(await errorsIn(template(CODE, init))).toBe('');
    expect(await errorsIn(template(twice, init))).toBe('double-release');
  });

  test.each([
    [
      'static int saved;',
      'WRITE_ONCE(limit, 1); saved = limit;',
      'WRITE_ONCE(limit, saved);',
      'global-not-restored',
    ],
    [
      'static void tick(struct work_struct *w) { }\nstatic DECLARE_WORK(work, tick);',
      'schedule_work(&work);',
      '',
      'pending-work',
    ],
    ['static struct notifier_block *block;', '', 'unregister_reboot_notifier(block);', ''],
  ])('with a placeholder in init and %j', async (top, take, give, expected) => {
    const code = `${top}\nstatic int take(struct klp_object *obj) { ${take} return 0; }\nstatic void give(struct klp_object *obj) { ${give} }\n`;
    expect(await errorsIn(template(code, '@STEPS@;'))).toBe(expected);
  });

  test('may have placeholders between definitions, in names and among objects', async () => {
    const source = (code: string) =>
      `@@INCLUDES@@\n${template(code)['a.c']}`
        .replaceAll('take', 'take_@ID@')
        .replace(', { } };', ',\n@@OBJECTS@@\n};');
    expect(await errorsIn({ 'a.c': source(CODE) })).toBe('');
    expect(await errorsIn({ 'a.c': source(twice) })).toBe('double-release');
  });

  test.each(['buf = kmalloc(8, GFP_KERNEL);', 'proc_create("x", 0, NULL, &ops);'])(
    'may undo %s in a placeholder',
    async (take) => {
      const code = `static void *buf;\nstatic int take(struct klp_object *obj) { ${take} return 0; }
static void give(struct klp_object *obj) { @UNDO@; }\n`;
      expect(await errorsIn(template(code))).toBe('');
    },
  );
});

test('a variable that a diff declares anew is still known to unseen lines', async () => {
  const use = hunk(90, '+\tif (!cache)\n+\t\tcache = kmalloc(8, GFP_KERNEL);', 'int f(void)');
  expect(await inKernel(hunk(9, '-static char *cache;\n+char *cache;'), use)).toBe('');
  expect(await inKernel(hunk(9, '-static char *other;\n+char *cache;'), use)).toBe('resource-leak');
});

describe('a function that a diff shows in part', () => {
  const top = hunk(
    9,
    added(`static char *cache;\nstatic DEFINE_MUTEX(fix_lock);
static void fill(void) { if (!cache) cache = kmalloc(8, GFP_KERNEL); }
static void done(patch_object *obj) { pr_info("done"); }\nKPATCH_POST_UNPATCH_CALLBACK(done);`),
  );
  const shown = (...runs: string[]) =>
    inKernel(
      top,
      ...runs.map((run, index) =>
        hunk(100 * (index + 1), run, 'static int flush(struct file *file)'),
      ),
    );
  const LAZY = '+\t\tif (!cache)\n+\t\t\tcache = kmalloc(8, GFP_KERNEL);';
  const ATTACH = '+\tklp_shadow_get_or_alloc(file, 7, 1, GFP_KERNEL, NULL, NULL);';
  const DETACH = '+\tklp_shadow_free(file, 7, NULL);';
  const LOCK = '+\tmutex_lock(&fix_lock);';
  const UNLOCK = '+\tmutex_unlock(&fix_lock);';
  const deeper = (line: string) => line.replace('\t', '\t\t');

  test.each([
    ['after the rest of a call', [` \t\t\t  flags);\n${LAZY}`]],
    ['after the rest of a condition', [` \t    b) {\n${LAZY}\n \t}`]],
    ['in an else', [` \t\treturn 0;\n \t} else {\n${LAZY}`]],
    ['in a case', [` \t\tbreak;\n \tcase 2:\n${LAZY}\n \t\tbreak;\n \tdefault:`]],
    ['after a return under an unseen test', [' \t\treturn -EIO;\n+\tfill();']],
    ['under a label that unseen lines jump to', [' \treturn 0;\n fail:\n+\tfill();']],
    ['before the end of a do loop', [`${LAZY}\n \t} while (more);\n \tif (a &&`]],
    ['before a jump to an unseen label', [`${LAZY}\n \t\tgoto out;`]],
    [
      'into a static of its own',
      ['+\tstatic char *own;\n+\tif (!own)\n+\t\town = kmalloc(8, GFP_KERNEL);'],
    ],
    [
      'into an array that starts as zeros',
      [
        '+\tstatic char *own[NR_CPUS] = { 0 };\n+\tif (!own[cpu])\n+\t\town[cpu] = kmalloc(8, GFP_KERNEL);',
      ],
    ],
    ['of a shadow that an error path keeps', [`${ATTACH}\n \tif (err)\n \t\tgoto out;\n${DETACH}`]],
  ])('leaks an allocation %s', async (_, runs) => {
    expect(await shown(...runs)).toBe('resource-leak');
  });

  test.each([
    ['a shadow freed three lines later', [`${ATTACH}\n \tsync(file);\n${DETACH}`]],
    ['a shadow freed in a later hunk', [`${ATTACH}\n \tif (err)\n \t\tgoto out;`, DETACH]],
    ['a shadow freed after a switch', [ATTACH, ` \t\tbreak;\n \t}\n${DETACH}`]],
    [
      'a lock dropped in a later hunk',
      [`${LOCK}\n \tif (x) {`, ` \t}\n${UNLOCK}\n \treturn 0;\n }`],
    ],
    ['a lock dropped on an error path too', [LOCK, `${deeper(UNLOCK)}\n \t\tkfree(name);`, UNLOCK]],
    [
      'a lock dropped in a block whose end is unseen',
      [`${LOCK}\n \tif (err) {\n${deeper(UNLOCK)}`, UNLOCK],
    ],
    [
      'a lock held within one long block',
      [` \tif (x) {\n${deeper(LOCK)}`, `${deeper(UNLOCK)}\n \t}`],
    ],
    [
      'a flag that unseen lines may set',
      [` \tint err = 0;\n${LOCK}`, ` \tif (err)\n \t\tlog();\n${UNLOCK}`],
    ],
    [
      "a lock of the kernel's that unseen lines drop",
      [' \tspin_lock(&file->lock);\n+\tcache = NULL;', `${LOCK}\n${UNLOCK}`],
    ],
    [
      'a lock in a shadow variable',
      [
        `${ATTACH}\n+\tstruct mutex *own = klp_shadow_get(file, 7);\n+\tif (own)\n+\t\tmutex_lock(own);`,
        `+\tif (own)\n+\t\tmutex_unlock(own);\n${DETACH}`,
      ],
    ],
    ['a hunk that starts among the parameters', [` \t\t int mode)\n {\n${LOCK}\n${UNLOCK}`]],
    [
      'two branches that each drop a lock',
      [`${LOCK}\n \tif (x) {\n${deeper(UNLOCK)}`, `${deeper(UNLOCK)}\n \t}`],
    ],
    [
      'an else in a later hunk',
      [
        ` \t\tif (x) {\n+\t\t\tcache = NULL;`,
        ' \t\t} else {\n+\t\t\tcache = NULL;\n \t\t\tbreak;\n \t\t}',
      ],
    ],
    ['a negated increment', [`${LOCK}\n+\tif (!file->users++)\n+\t\tlog();\n${UNLOCK}`]],
    [
      'an object that an unknown function made',
      [
        ` \tf = alloc_empty_file();\n \tif (IS_ERR(f))\n \t\treturn 1;\n${LOCK}\n${UNLOCK}\n \tfput(f);`,
      ],
    ],
    [
      'an object that unseen lines set up',
      [
        ' \tobj = kzalloc(8, GFP_KERNEL);\n+\tcache = NULL;',
        ` \tkobject_put(&obj->kobj);\n${LOCK}\n${UNLOCK}`,
      ],
    ],
    ['memory that goes to the kernel', ['+\tname = kmalloc(8, GFP_KERNEL);\n+\tcache = NULL;']],
  ])('has no fault in %s', async (_, runs) => {
    expect(await shown(...runs)).toBe('');
  });

  test('may call itself', async () => {
    expect(await shown(`+\tfill();\n \tflush(file->parent);`)).toContain('resource-leak');
  });

  test('has no error where an unseen condition decides', async () => {
    expect(await shown(deeper(LOCK), `+\tif (x)\n${deeper(UNLOCK)}`)).toMatch(
      /^(not-followed\? ?)+$/,
    );
  });

  test('has no error where the tree has shadow variables already', async () => {
    expect(
      await inKernel(hunk(50, ` \tflag = klp_shadow_get(file, 7);\n${ATTACH}`, 'int f(void)')),
    ).toBe('not-followed?');
  });

  test.each([
    [[`${LOCK}\n \tif (err)\n \t\treturn err;`, UNLOCK], 'lock-held-on-return'],
    [[`${LOCK}\n${UNLOCK}\n${UNLOCK}`], 'double-release'],
  ])('%j is %s', async (runs, rule) => {
    expect(await shown(...runs)).toBe(rule);
  });
});
