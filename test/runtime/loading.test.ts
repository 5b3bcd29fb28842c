import { describe, expect, test } from 'vitest';
import { createKernel, parseSymbols } from '../../packages/runtime/src/index.ts';
import { defineModule, definePatch, kzalloc } from '../../packages/sdk/src/index.ts';
import { bundleOf, faultsOf, patchOf, printed } from './sources.ts';

const patching = (oldName, { object = 'vmlinux', sympos } = {}) =>
  definePatch({
    name: 'fix',
    objects: [{ name: object, funcs: [{ oldName, sympos, newFunc: () => 'new' }] }],
  });

const TALKING = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch']
  .map((name) => `function ${name}() { pr_info('${name}'); return 0; }`)
  .join('\n');
const talker = () =>
  patchOf(TALKING, {
    extra: `init() { pr_info('init'); return 0; }, exit() { pr_info('exit'); },`,
  });

describe('linking', () => {
  test('two kernels that load one bundle share nothing', async () => {
    const patch = await patchOf(
      'let n = 0; const v = kernel_var("panic_timeout"); function show() { v.value++; return ++n; }',
    );
    const [a, b] = [createKernel(), createKernel()];
    a.insmod(patch);
    b.insmod(patch);
    expect([a, a, b].map((kernel) => kernel.call('cmdline_proc_show'))).toEqual([1, 2, 1]);
    expect([a.get('panic_timeout'), b.get('panic_timeout')]).toEqual([2, 1]);
  });

  test.each([
    ['import { kzaloc } from "klpkit/sdk"; function show() { kzaloc(1); }', 'kzaloc', 'kzalloc'],
    ['import * as k from "klpkit/sdk"; function show() { k.kfre(1); }', 'kfre', 'kfree'],
    ['const v = kernel_var("panic_timout");', 'panic_timout', 'panic_timeout'],
  ])('an unknown symbol refuses the load: %s', async (code, symbol, meant) => {
    const kernel = createKernel();
    expect(kernel.insmod(await patchOf(code))).toBe(-2);
    expect(kernel.dmesg()).toEqual([
      `fix: Unknown symbol ${symbol} (err -2)`,
      `klpkit: the kernel has no ${symbol}; did you mean "${meant}"?`,
    ]);
    expect(kernel.lsmod()).toEqual([]);
  });

  test('a link pins its module, unless it names it', async () => {
    const kernel = createKernel({
      modules: [defineModule({ name: 'my-mod', variables: { limit: 3 } })],
    });
    kernel.modprobe('my_mod');
    kernel.insmod(
      await patchOf(
        'const v = kernel_var("limit", "my-mod");\nfunction show() { return v.value; }',
      ),
    );
    kernel.insmod(
      await bundleOf('kernel_var("limit"); export default defineModule({ name: "user" });'),
    );
    expect(kernel.call('cmdline_proc_show')).toBe(3);
    expect([kernel.rmmod('my-mod'), kernel.rmmod('user'), kernel.rmmod('my-mod')]).toEqual([
      -11, 0, 0,
    ]);
    kernel.call('cmdline_proc_show');
    expect(faultsOf(kernel)).toEqual(['unloaded-code:2']);
  });

  test.each([
    [
      'import { kfree as drop } from "klpkit/sdk"; function unused() { kmalloc(1); } function show() { drop(null); }',
    ],
    ['import * as k from "klpkit/sdk"; function show() { k.kfree(null); }'],
  ])('the manifest lists the symbols that are used: %s', async (code) => {
    const source = `${code} import { definePatch as define } from 'klpkit/sdk';
      export default define({ name: 'a', objects: [{ name: 'b', funcs: [{ oldName: 'c', newFunc: show }] }] });`;
    expect((await bundleOf(source)).manifest.symbols).toEqual(['kfree']);
  });

  test('a top level that never ends is refused at its line', async () => {
    await expect(patchOf('\nfor (;;);')).rejects.toThrow(/fix\.ts:2:.*soft lockup/);
  });

  test('the SDK says what to do when a patch is imported directly', () => {
    expect(() => kzalloc(1)).toThrow('compile()');
  });

  test('a misshapen patch is refused with the field', async () => {
    await expect(
      bundleOf(
        `export default definePatch({ name: 'a', objects: [{ name: 'b', funcs: [], callbacks: { prepatch() {} } }] });`,
      ),
    ).rejects.toThrow('objects.0.callbacks.prepatch: unknown key');
    await expect(patchOf('', { extra: '', name: 'a'.repeat(56) })).rejects.toThrow(
      'name: must be at most 55 characters',
    );
  });
});

test('parameters are typed by their defaults', async () => {
  const patch =
    await patchOf(`const n = module_param('n', 1, { writable: true }), on = module_param('on', false), s = module_param('s', 'x');
    function show() { return [n.value, on.value, s.value]; }`);
  const kernel = createKernel();
  expect(kernel.insmod(patch, { n: 'ten' })).toBe(-22);
  expect(kernel.insmod(patch, { n: '0x10', on: 'y', other: 1 })).toBe(0);
  expect(printed(kernel)).toEqual([
    "fix: `ten' invalid for parameter `n'",
    "fix: unknown parameter 'other' ignored",
  ]);
  expect(kernel.call('cmdline_proc_show')).toEqual([16, true, 'x']);
  expect(['n', 'on'].map((name) => kernel.write(`/sys/module/fix/parameters/${name}`, 0))).toEqual([
    0, -13,
  ]);
  expect(kernel.call('cmdline_proc_show')).toEqual([0, true, 'x']);
});

test.each([
  ['start_kernel', '__init'],
  ['entry_SYSCALL_64', 'assembly'],
])('%s cannot be patched', (name, kind) => {
  const kernel = createKernel();
  expect(kernel.insmod(patching(name))).toBe(-22);
  expect(kernel.dmesg().join('\n')).toMatch(
    new RegExp(`${name} is ${kind} code and cannot be patched.*callback`),
  );
});

describe('profiles', () => {
  test.each([
    ['linux-6.12', ['init', 'prePatch', 'postUnpatch', 'exit']],
    ['documented', ['init', 'prePatch', 'exit']],
  ])('%s: patching fails after a good pre-patch', async (profile, expected) => {
    const kernel = createKernel({ profile });
    kernel.write('/proc/sys/kernel/ftrace_enabled', 0);
    expect(kernel.insmod(await talker())).toBe(-16);
    expect(printed(kernel)).toEqual(expected);
  });

  const life = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'];
  test.each([
    ['linux-6.12', -2, ['init', ...life, 'exit']],
    ['documented', 0, ['init', ...life, ...life, 'exit']],
  ])('%s: enabling a disabled patch', async (profile, result, expected) => {
    const kernel = createKernel({ profile });
    kernel.insmod(await talker());
    kernel.disable('fix');
    expect(kernel.write('/sys/kernel/livepatch/fix/enabled', 1)).toBe(result);
    kernel.disable('fix');
    expect(kernel.rmmod('fix')).toBe(0);
    expect(printed(kernel)).toEqual(expected);
    expect(kernel.ls('/sys/kernel/livepatch')).toEqual([]);
  });
});

describe('symbol maps', () => {
  const map = [
    'T show',
    't twin',
    't twin',
    'D limit',
    'T _sinittext',
    't setup',
    'T _einittext',
    'T late',
    't probe\t[my-mod]',
  ]
    .map((line) => `0000000000000000 ${line}\n`)
    .join('');

  test.each([
    ['show', {}, 0],
    ['shwo', {}, -22],
    ['cmdline_proc_show', {}, -22],
    ['twin', {}, -22],
    ['twin', { sympos: 2 }, 0],
    ['setup', {}, -22],
    ['late', {}, 0],
    ['probe', { object: 'my_mod' }, 0],
    ['porbe', { object: 'my-mod' }, -22],
  ])('patching %s %o gives %d', (name, options, expected) => {
    expect(createKernel({ symbols: parseSymbols(map) }).insmod(patching(name, options))).toBe(
      expected,
    );
  });

  test.each([
    [
      'ffffffffffffffff B The real System.map is in the linux-image-<version>-dbg package\n',
      /map:1: .*placeholder.*kallsyms/,
    ],
    ['00 T a\nhello\n', /map:2: not a line of a symbol map/],
    ['\n', /map: the symbol map is empty/],
  ])('refuses %j', (text, message) => {
    expect(() => parseSymbols(text, 'map')).toThrow(message);
  });
});

test('notifiers hear of modules and devices, and sysctls come and go', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await patchOf(`const limit = module_param('limit', 5); let header;
    const modules = { notifier_call: (_, event, { name }) => pr_info('module %s %d', name, event) };
    const devices = { notifier_call: (_, event, { name }) => pr_info('device %s %d', name, event) };
    function postPatch() { register_module_notifier(modules); register_netdevice_notifier(devices); header = register_sysctl('net/fix', { limit }); }
    function preUnpatch() { unregister_module_notifier(modules); unregister_netdevice_notifier(devices); unregister_sysctl_table(header); }`),
  );
  kernel.modprobe('virtio_net');
  expect([kernel.write('/proc/sys/net/fix/limit', 9), kernel.get('fix:limit')]).toEqual([0, 9]);
  kernel.disable('fix');
  expect(printed(kernel)).toEqual([
    'module fix 0',
    'module virtio_net 1',
    'device eth0 5',
    'module virtio_net 0',
    'device eth0 6',
  ]);
  expect(kernel.ls('/proc/sys/net')).toEqual(['ipv4']);
});

test('shadow variables run constructors and destructors', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await patchOf(`function postPatch() {
    const a = {}, b = {}, dtor = (_, data) => pr_info('free %d', data.n);
    klp_shadow_alloc(a, 1, { n: 1 }, (_, data) => { data.n += 10; return 0; });
    pr_info('%d', klp_shadow_get_or_alloc(a, 1, { n: 2 }).n);
    pr_info('%s %s', klp_shadow_alloc(b, 1, {}, GFP_ATOMIC, () => -EINVAL), klp_shadow_get(b, 1));
    klp_shadow_alloc(b, 1, { n: 3 }); klp_shadow_alloc(b, 2, { n: 4 });
    klp_shadow_free(b, 2, dtor); klp_shadow_free_all(1, dtor);
  }`),
  );
  expect(printed(kernel)).toEqual(['11', '(null) (null)', 'free 4', 'free 11', 'free 3']);
  expect(kernel.held()).toEqual([]);
});

test.each([
  ["'%5d|%-5s|%05d|%%', 42, 'ab', -7", ['   42|ab   |-0007|%']],
  ["'%x %#x %lu %X %.2s', 255, 255, -1, 171, 'abc'", ['ff 0xff 4294967295 AB ab']],
  ["'a\\nb %s\\n'", ['a', 'b %s']],
  ["'%s', '\\x1b[2J%d\\r'", ['\\x1b[2J%d\\x0d']],
])('pr_info(%s)', async (args, expected) => {
  const kernel = createKernel();
  kernel.insmod(await patchOf(`function postPatch() { pr_info(${args}); }`));
  expect(printed(kernel)).toEqual(expected);
});

describe('a resource declared by names alone', () => {
  const plugins = [{ name: 'foo', resources: [{ acquire: 'foo_get', release: 'foo_put' }] }];
  test.each([
    ['foo_put(foo_get());', []],
    ['foo_get(); foo_put();', []],
    ['const d = {}; foo_get(d); foo_get(d); foo_put(d); foo_put(d);', []],
    ['foo_get("a"); foo_put("b");', ['bad-release:1', 'leak:1']],
    ['const h = foo_get(); foo_put(h); foo_put(h);', ['bad-release:1']],
  ])('%s', async (code, expected) => {
    const kernel = createKernel({ plugins });
    kernel.insmod(
      await patchOf(
        `import { foo_get, foo_put } from 'klpkit/sdk'; function postPatch() { ${code} }`,
      ),
    );
    kernel.disable('fix');
    kernel.rmmod('fix');
    expect(faultsOf(kernel)).toEqual(expected);
  });
});
