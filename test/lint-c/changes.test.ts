import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lintTree, patchOf } from '../lint/harness.ts';
import { added, fileDiff, hunk } from './lint.ts';

const RULES = new Set(['unpatchable-change', 'never-leaves', 'suspected-fault']);

async function found(text: string, file = 'fix.patch') {
  const { diagnostics } = await lintTree({ [file]: text });
  return diagnostics.filter(({ rule }) => RULES.has(rule));
}

const messages = async (text: string, file?: string) =>
  (await found(text, file)).map(({ message }) => message);
const one = (part: string) => [expect.stringContaining(part)];

const gauge = (...hunks: string[]) => fileDiff('drivers/misc/gauge.c', ...hunks);
const kept = (text: string) => text.replace(/^/gm, ' ');
const callback = (kind: string, body: string, start = 500) =>
  hunk(
    start,
    added(
      `static void on_${kind}(patch_object *obj)\n{\n\t${body}\n}\nKPATCH_${kind}_CALLBACK(on_${kind});`,
    ),
  );

const LIMIT = ' \tprepare();\n-\tgauge_limit = 64;\n+\tgauge_limit = 16;\n \treturn 0;';
const INIT = hunk(10, LIMIT, 'static int __init gauge_setup(void)');
const PROBE_HEAD = 'static int gauge_probe(struct platform_device *pdev)';
const PROBE = hunk(10, ' \tprepare();\n+\tg->features &= ~FAST;\n \treturn 0;', PROBE_HEAD);
const VALUE = hunk(10, '-static int gauge_limit = 64;\n+static int gauge_limit = 16;');
const OPS = ' \t.open = gauge_open,\n+\t.flush = gauge_flush,\n };';
const FIELD = hunk(10, ' \tlong total;\n+\tlong peak;\n };', 'struct gauge {');
const ASSEMBLY = fileDiff('arch/x86/lib/copy.S', hunk(10, ' \tpush %rbx\n+\tlfence\n \tret'));

describe('code that has already run', () => {
  test.each([
    ['__init in the header', INIT],
    ['two hunks', INIT + hunk(40, ' \ta();\n+\tb();', 'static int __init gauge_setup(void)')],
    [
      'an initcall',
      hunk(10, `${LIMIT}\n }\n late_initcall(gauge_setup);`, 'int gauge_setup(void)'),
    ],
    ['__setup', hunk(10, `${LIMIT}\n }\n __setup("g=", gauge_setup);`, 'int gauge_setup(char *s)')],
    ['a label in the header', hunk(10, `${LIMIT}\n }\n module_init(gauge_setup);`, 'out:')],
    ['a head on two lines', hunk(10, ` gauge_setup(void)\n {\n${LIMIT}`, 'static int __init')],
    ['a callback that does something else', INIT + callback('POST_PATCH', 'other = 1;')],
    ['a callback that only logs', INIT + callback('POST_PATCH', 'pr_info("%d", gauge_limit);')],
    ['a callback at the wrong end', INIT + callback('POST_UNPATCH', 'gauge_limit = 64;')],
  ])('warns once: %s', async (_, hunks) => {
    expect(await messages(gauge(hunks))).toEqual(one('`gauge_setup` runs once'));
  });

  test.each([
    ['by its name', PROBE],
    [
      'by its driver',
      `${hunk(10, LIMIT, 'static int attach(struct bus *b)')}${hunk(90, ' \t.probe = attach,', 'static struct bus_driver d = {')}`,
    ],
  ])('a probe is known %s', async (_, hunks) => {
    expect(await messages(gauge(hunks))).toEqual(one('bound already'));
  });

  test.each([
    ['a write in a callback', INIT + callback('POST_PATCH', 'WRITE_ONCE(gauge_limit, 16);')],
    ['a setter', INIT + callback('PRE_PATCH', 'gauge_set_limit(16);')],
    [
      'a helper',
      INIT +
        hunk(400, added('static void fix(void)\n{\n\tgauge_limit = 16;\n}')) +
        callback('POST_PATCH', 'fix();'),
    ],
    [
      'a walk of the devices',
      PROBE + callback('POST_PATCH', 'for_each_gauge(it)\n\t\tit->features &= ~FAST;'),
    ],
    ['a comment', hunk(10, '-\tn=1;\n+\tn = 1; /* one */', 'static int __init gauge_setup(void)')],
    [
      'a function after it',
      hunk(10, ` \treturn 0;\n }\n${added('void fresh(void)\n{\n}')}`, 'int __init setup(void)'),
    ],
    [
      'a function before its initcall',
      hunk(
        10,
        ` \tstop();\n }\n${added('void fresh(void)\n{\n}')}\n core_initcall(setup);`,
        'out:',
      ),
    ],
    ['a new __init function', hunk(10, added('static int __init fresh(void)\n{\n\treturn 0;\n}'))],
    [
      'a probe that sends a packet',
      hunk(10, LIMIT, 'static int gauge_send_probe(struct sock *sk)'),
    ],
    [
      "a probe's error path",
      hunk(
        10,
        ' \tif (err)\n-\t\treturn err;\n+\t\tgoto err_free;\n \treturn 0;\n+err_free:\n+\tkfree(g);\n+\treturn err;\n }',
        PROBE_HEAD,
      ),
    ],
    ["a probe's logging", hunk(10, ' \tprepare();\n+\tdev_info(dev, "ready");', PROBE_HEAD)],
  ])('is quiet for %s', async (_, hunks) => {
    expect(await messages(gauge(hunks))).toEqual([]);
  });
});

describe('initial values', () => {
  const local = (n: number) => `\tstatic int budget = ${n};`;
  const CUT = 'static const struct file_operations gaug';

  test.each([
    ['initial value of `gauge_limit`', VALUE],
    ['initial value of `fops`', hunk(10, OPS, 'static const struct file_operations fops = {')],
    ['initial value of `gaug…`', hunk(10, OPS, CUT)],
    ['initial value of `on`', hunk(10, '-bool on __read_mostly;\n+bool on __read_mostly = true;')],
    [
      'initial value of `key`',
      hunk(10, '-DEFINE_STATIC_KEY_FALSE(key);\n+DEFINE_STATIC_KEY_TRUE(key);'),
    ],
    [
      'initial value of `n`',
      hunk(10, '-DEFINE_PER_CPU(int, n) = 1;\n+DEFINE_PER_CPU(int, n) = 2;'),
    ],
    ['initial value of `budget`', hunk(10, `-${local(1)}\n+${local(2)}`, 'void tick(void)')],
    ['initial value of `n`', hunk(10, '-#define N 1\n+#define N 2\n static int n = N;')],
    ['size of `buf`', hunk(10, '-static char buf[16];\n+static char buf[32];')],
    ['initial value of `gauge_limit`', VALUE + callback('PRE_PATCH', 'saved = gauge_limit;')],
  ])('%s', async (part, hunks) => {
    expect(await messages(gauge(hunks))).toEqual(one(part));
  });

  test.each([
    ['a callback', VALUE + callback('POST_PATCH', 'gauge_limit = 16;')],
    [
      'a callback for a name that is cut',
      hunk(10, OPS, CUT) + callback('POST_PATCH', 'gauge_fops.flush = f;'),
    ],
    ['a new variable', hunk(10, ' static int a = 1;\n+static int b = 2;')],
    ['a second declarator', hunk(10, '-static int a = 1;\n+static int a = 1, b = 2;')],
    ['qualifiers', hunk(10, '-static int a = 16;\n+int a __read_mostly = 0x10;')],
    ['an explicit zero', hunk(10, '-static int a;\n+static int a = 0;')],
    ['a last comma', hunk(10, '-int a[] = { 1, 2 };\n+int a[] = {\n+\t1, 2,\n+};')],
    ['a move', hunk(10, '-static int a = 1;\n int b;') + hunk(50, ' int c;\n+static int a = 1;')],
    ['a local', hunk(10, '-\tint a = 1;\n+\tint a = 2;', 'void tick(void)')],
    ['an enum', hunk(10, ' \tA,\n+\tB,\n };', 'enum mode {')],
    ['the inside of a comment', hunk(10, '  *\tone, two\n- *\tthree\n+ *\tfour', 'int a[] = {')],
    [
      "a livepatch's own table",
      hunk(
        10,
        ' \t{ .old_name = "a" },\n+\t{ .old_name = "b" },',
        'static struct klp_func funcs[] = {',
      ),
    ],
  ])('is quiet for %s', async (_, hunks) => {
    expect(await messages(gauge(hunks))).toEqual([]);
  });
});

describe('layout', () => {
  const members = (lines: string) => lines.replace(/^./gm, '$&\t');
  const whole = (lines: string, end = '};') =>
    gauge(hunk(10, ` struct gauge {\n${members(lines)}\n ${end}`));
  const part = (lines: string) => gauge(hunk(10, members(lines), 'struct gauge {'));

  test.each([
    ['a field at the end', gauge(FIELD)],
    ['two fields', whole(' int id;\n+bool closing;\n long total;\n+long peak;')],
    ['a wider field', whole('-int id;\n+long id;\n int n;')],
    ['a removed field', part(' long a;\n-long b;\n long c;')],
    ['a new order', whole('-int a;\n int b;\n+int a;')],
    ['a longer array', whole('-char name[8];\n+char name[NAME_LEN];')],
    ['a bit that moves others', whole(' u8 a:1;\n+u8 b:1;\n u8 c:1;')],
    ['a hole that unseen fields may fill', part(' int id;\n+bool closing;\n long total;')],
    ['a packed struct', whole(' u8 a;\n+u8 b;\n u32 c;', '} __packed;')],
    ['a larger member of a union', whole(' union {\n \tint a;\n+\tlong b[2];\n };')],
    [
      'a field with its initialiser',
      gauge(FIELD, hunk(40, ' \t.total = 1,\n+\t.peak = 1,', 'struct gauge first = {')),
    ],
    ['a field with its probe', gauge(FIELD, hunk(40, ' \ta();\n+\tg->peak = 1;', PROBE_HEAD))],
    ['a callback that writes the field', gauge(FIELD, callback('POST_PATCH', 'first->peak = 0;'))],
  ])('warns once of %s', async (_, diff) => {
    expect(await messages(diff)).toEqual(one('layout of `struct gauge`'));
  });

  test.each([
    ['a hole', whole(' int id;\n+bool closing;\n long total;')],
    ['a hole after a pointer', part(' void *p;\n u16 a;\n+u16 b;\n struct list_head list;')],
    ['padding at the end', whole(' long total;\n int id;\n+int more;')],
    ['a spare bit', whole(' unsigned int a:1;\n+unsigned int b:1;\n long c;')],
    ['reserved space', whole('-u8 pad[4];\n+u8 flag;\n+u8 pad[3];\n u32 n;')],
    ['a new name', part(' struct foo a;\n-int b;\n+unsigned int count;')],
    [
      'another pointer type',
      part('-void *p;\n+const struct foo __rcu *p;\n-int (*f)(int);\n+int (*f)(long, int);'),
    ],
    [
      'a union around a field',
      part(' int a;\n-struct foo b;\n+union {\n+\tstruct foo b;\n+\tchar c;\n+};\n int d;'),
    ],
    [
      "a distribution's reserve",
      part(' long a;\n-RH_KABI_RESERVE(1)\n+RH_KABI_USE(1, long b)\n RH_KABI_RESERVE(2)'),
    ],
    ['a comment', part('-long a;\n+long a; /* bytes */')],
    [
      'a new struct',
      gauge(hunk(10, ` };\n${added('struct fresh {\n\tint a;\n};')}`, 'struct gauge {')),
    ],
    [
      'a callback that makes new objects',
      gauge(FIELD, callback('PRE_PATCH', 'first = kzalloc(sizeof(struct gauge), GFP_KERNEL);')),
    ],
  ])('is quiet for %s', async (_, diff) => {
    expect(await messages(diff)).toEqual([]);
  });

  test('a series may change a struct that it adds', async () => {
    const first = gauge(hunk(9, added('struct gauge {\n\tlong total;\n};')));
    expect(await messages(first + gauge(FIELD))).toEqual([]);
  });
});

describe('headers and assembly', () => {
  const assembly = (body: string) => fileDiff('arch/x86/lib/copy.S', hunk(10, body));

  test.each([
    [fileDiff('include/linux/gauge.h', FIELD), ['unpatchable-change']],
    [
      ASSEMBLY + ASSEMBLY.replace('-10,2 +10,3', '-50,2 +50,3').replaceAll('rbx', 'rcx'),
      ['unpatchable-change'],
    ],
    [fileDiff('include/linux/gauge.h', hunk(10, '+int gauge_read(void);')), []],
    [assembly('-\tret\n+\tret\t# done\n+# if all is well\n+\t/* really */'), []],
    [assembly(` \tret\n${added('SYM_FUNC_START(fresh)\n\tret\nSYM_FUNC_END(fresh)')}`), []],
  ])('alone they are a patch: %#', async (diff, rules) => {
    const { patches, diagnostics } = await lintTree({ 'fix.patch': diff });
    expect(patches).toHaveLength(1);
    expect(diagnostics.map(({ rule }) => rule)).toEqual(rules);
  });

  test('a callback may rewrite the code', async () => {
    expect(
      await messages(ASSEMBLY + gauge(callback('PRE_PATCH', 'text_poke_bp(a, b, 3, NULL);'))),
    ).toEqual([]);
  });

  test('user space is not the kernel', async () => {
    expect(await messages(fileDiff('tools/testing/gauge.c', VALUE))).toEqual([]);
  });
});

test.each([
  [gauge(INIT), 'post-patch'],
  [gauge(PROBE), 'each bound device'],
  [gauge(VALUE), 'pre-unpatch'],
  [gauge(FIELD), 'shadow variable'],
  [ASSEMBLY, 'C callers'],
])('the help says what to write, and names examples that exist: %#', async (diff, advice) => {
  const [{ help, line }] = await found(diff);
  expect(diff.split('\n')[line - 1]).toMatch(/^\+/);
  expect(help).toContain(advice);
  const [, sample, template] = /(samples\/[\w-]+).*--template ([\w-]+)/.exec(help);
  for (const path of [sample, `templates/${template}`])
    expect(existsSync(new URL(`../../${path}`, import.meta.url))).toBe(true);
});

test('a comment in a header suppresses a warning', async () => {
  const body =
    ' \tlong a;\n+\t// klpkit-disable-next-line unpatchable-change -- only on the stack\n+\tlong b;';
  const diff = fileDiff('include/linux/gauge.h', hunk(10, body, 'struct gauge {'));
  expect((await lintTree({ 'fix.patch': diff })).diagnostics).toEqual([]);
});

describe('pointers into the patch', () => {
  const HEAD = 'int gauge_set(struct gauge *g, bool burst)';
  const NEW = hunk(
    5,
    added(
      'static void fresh(void)\n{\n}\nstatic const struct ops table = { .run = fresh };\nstatic const char *const names[] = { "a" };\nstatic int count;\nstatic struct gauge mine;',
    ),
  );
  const lines = (code: string) => added(code.replace(/^/gm, '\t'));
  const inPart = (code: string) =>
    NEW + hunk(50, ` \tprepare();\n${lines(code)}\n \treturn 0;`, HEAD);
  const inWhole = (code: string) =>
    NEW + hunk(50, `${kept(`${HEAD}\n{`)}\n${lines(code)}\n \treturn 0;\n }`);

  test.each([
    ['a string', inPart('g->name = burst ? "burst" : modes[0];')],
    ['a string', inPart('if (burst)\n\tg->name = "burst";\nelse\n\tg->name = modes[0];')],
    ['a string from `names`', inPart('g->name = names[0];')],
    ['the function `fresh`', inPart('WRITE_ONCE(g->done, fresh);')],
    ['the function `fresh`', inPart('timer_setup(&g->timer, fresh, 0);')],
    ['the address of `table`', inPart('g->dev.ops = (struct ops *)&table;')],
    ['the address of `spare`', inPart('static int spare;\ng->counter = &spare;')],
    ['the address of `table`', inWhole('struct priv *p = priv_of(g);\np->ops = &table;')],
    ['the function `fresh`', inWhole('gauge_handler = fresh;')],
    [
      'the function `fresh`',
      inPart('handler = fresh;') + hunk(90, kept('void run(void)\n{\n\thandler();\n}')),
    ],
    ['a string', inPart('g->name = "a";') + callback('POST_UNPATCH', 'count = 0;')],
  ])('warns of %s: %#', async (what, hunks) => {
    expect(await messages(gauge(hunks))).toEqual(one(`This stores ${what},`));
  });

  test.each([
    ["the kernel's table", inPart('g->name = modes[1];')],
    ['a copy', inPart('g->name = kstrdup("burst", GFP_KERNEL);')],
    ['a value', inPart('g->n = count;\ng->m = sizeof("abc");\ng->k = "a" == s ? 1 : 2;')],
    ['a local', inWhole('const char *a, *b;\nstruct gauge tmp;\nb = "x";\ntmp.name = "y";')],
    ['what may be a local', inPart('label = "burst";')],
    ['a pointer to the stack', inWhole('struct gauge tmp, *p = &tmp;\np->name = "x";')],
    ["the patch's own variable", inWhole('mine.name = "x";')],
    ['a shadow variable', inPart('s = klp_shadow_get(g, 1);\nif (s)\n\ts->name = "x";')],
    ['memory that is freed', inWhole('struct req *r = get();\nr->name = "x";\nrun(r);\nkfree(r);')],
    ['a message for the caller', inPart('ti->error = "bad";\n*why = "bad";')],
    ['a swap', inPart('old = g->ops;\ng->ops = &table;\nrun(g);\ng->ops = old;')],
    [
      'a reset in a callback',
      inPart('g->name = "a";') +
        callback('POST_UNPATCH', 'for_each_gauge(it)\n\t\tit->name = modes[0];'),
    ],
    [
      'a module that stays',
      inPart('g->name = "a";') + callback('POST_PATCH', '__module_get(THIS_MODULE);'),
    ],
    ['a line that was there', hunk(50, ' \tg->name = "a";\n+\tprepare();', HEAD)],
  ])('is quiet for %s', async (_, hunks) => {
    expect((await messages(gauge(hunks))).filter((text) => text.startsWith('This stores'))).toEqual(
      [],
    );
  });

  test('callbacks are left to the analysis', async () => {
    const diff = gauge(callback('POST_PATCH', 'first->name = "a";'));
    expect((await messages(diff)).filter((text) => text.startsWith('This stores'))).toEqual([]);
  });
});

describe('never-leaves', () => {
  const EDIT = ' \t\twork();\n+\t\tcond_resched();';
  const moduleOf = (name: string, body: string, object = '') => `
static int fixed(void *data) { ${body} return 0; }
static struct klp_func funcs[] = { { .old_name = "${name}", .new_func = fixed }, { } };
static struct klp_object objs[] = { { ${object} .funcs = funcs }, { } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };
static int start(void) { return klp_enable_patch(&patch); }
module_init(start);`;

  test.each([
    ['kswapd', '', '', one('`kswapd` (mm/vmscan.c)')],
    ['kjournald2', '', '.name = "jbd2",', one('fs/jbd2/journal.c')],
    ['poller', 'while (!kthread_should_stop()) msleep(1);', '', one('`poller` loops')],
    [
      'poller',
      'for (;;) { if (unlikely(kthread_should_stop())) break; }',
      '',
      one('`poller` loops'),
    ],
    ['watchdog', '', '.name = "gauge",', []],
    ['step', 'if (kthread_should_stop()) return 1;', '', []],
    ['batch', 'for (int i = 0; i < 4 && !kthread_should_stop(); i++) work();', '', []],
  ])('a module that replaces %s: %s', async (name, body, object, expected) => {
    expect(await messages(moduleOf(name, body, object), 'fix.c')).toEqual(expected);
  });

  test('a pre-patch may stop the thread', async () => {
    const stop = 'static int stop(struct klp_object *obj) { kswapd_stop(0); return 0; }';
    const source = stop + moduleOf('kswapd', '', '.callbacks.pre_patch = stop,');
    expect(await messages(source, 'fix.c')).toEqual([]);
  });

  test.each([
    ['kcompactd', ''],
    ['poller', 'while (!kthread_should_stop()) msleep(1);'],
  ])('TypeScript that replaces %s', async (name, body) => {
    const source = patchOf(`export default definePatch({ name: 'p', objects: [
      { name: 'vmlinux', funcs: [{ oldName: '${name}', newFunc() { ${body} } }] }] });`);
    expect(await messages(source, 'patch.ts')).toEqual(one(`\`${name}\``));
  });

  test.each([
    ['mm/vmscan.c', hunk(10, EDIT, 'static int kswapd(void *p)'), 1],
    [
      'drivers/a.c',
      hunk(10, ` \twhile (!kthread_should_stop()) {\n${EDIT}`, 'static int poller(void *p)'),
      1,
    ],
    ['drivers/a.c', hunk(10, EDIT, 'static void watchdog(struct timer_list *t)'), 0],
    [
      'mm/vmscan.c',
      hunk(10, ` \tif (kthread_should_stop())\n${EDIT}`, 'static void nap(pg_data_t *p)'),
      0,
    ],
    ['mm/vmscan.c', hunk(10, ' \ta();\n+\t/* b */', 'static int kswapd(void *p)'), 0],
    [
      'mm/vmscan.c',
      hunk(10, EDIT, 'static int kswapd(void *p)') + callback('PRE_PATCH', 'kswapd_stop(0);'),
      0,
    ],
    [
      'mm/a.c',
      hunk(
        10,
        added('static int fresh(void *p)\n{\n\twhile (!kthread_should_stop())\n\t\twork();\n}'),
      ),
      0,
    ],
  ])('a diff of %s: %#', async (path, hunks, count) => {
    const rules = (await found(fileDiff(path, hunks))).map(({ rule }) => rule);
    expect(rules).toEqual(Array(count).fill('never-leaves'));
  });
});

test.each([
  ['a wider type', hunk(10, '-static int gauge_count;\n+static long gauge_count;')],
  [
    'a longer array that a callback writes',
    hunk(10, '-static int gauge_count[4];\n+static int gauge_count[8];') +
      callback('POST_PATCH', 'gauge_count[7] = 1;'),
  ],
])('a variable changes its size by %s', async (_, hunks) => {
  expect(await messages(gauge(hunks))).toEqual(one('the size of `gauge_count`'));
});

test.each([
  ['a macro', hunk(10, '-#define GAUGE_MAX 64\n+#define GAUGE_MAX 16'), false],
  [
    'an enumerator in the middle',
    hunk(10, ' enum mode {\n \tIDLE,\n+\tBURST,\n \tOFF,\n };'),
    false,
  ],
  ['an enumerator at the end', hunk(10, ' enum mode {\n \tIDLE,\n+\tBURST,\n };'), true],
])('a header that changes only %s', async (_, hunks, complete) => {
  expect(await lintTree({ 'fix.patch': fileDiff('include/linux/gauge.h', hunks) })).toMatchObject({
    complete,
  });
});
