// What `verify` passes as complete, no script may break. The scripts here are not the search's own
// moves: they also use real time, several mishaps at once and values that the code never names.

import { expect, test } from 'vitest';
import { createKernel, parseCommand, Session, verify } from '../../packages/runtime/src/index.ts';
import { Random } from '../helpers/random.ts';
import { patchOf } from '../runtime/sources.ts';

const PATCHES = Number(process.env.KLPKIT_SOUNDNESS_PATCHES ?? 25);
const CHAINS = ['inetaddr', 'module', 'netdevice'];
const SCRIPTS = 40;
const DISABLE = 'echo 0 > /sys/kernel/livepatch/fix/enabled';

/** Things that a patch turns on and off. `#` makes the names its own, and USE is something for its code to do. */
const FEATURES = [
  {
    declare: 'let p# = null;',
    on: ['p# = kzalloc(8);', 'p# ??= kzalloc(8);'],
    off: ['kfree(p#); p# = null;', '{ const old = p#; p# = null; kfree(old); }'],
    use: 'if (p#) p#.n = 1;',
  },
  {
    declare: 'const w# = DECLARE_DELAYED_WORK(() => { USE });',
    on: ['schedule_delayed_work(w#, 20);', 'schedule_delayed_work(w#, 0);'],
    off: [
      'cancel_delayed_work_sync(w#);',
      'cancel_delayed_work_sync(w#);',
      'cancel_delayed_work(w#);',
      'flush_delayed_work(w#);',
    ],
    use: 'schedule_delayed_work(w#, 10);',
  },
  {
    declare: 'const t# = DEFINE_TIMER(() => { USE });',
    on: ['mod_timer(t#, get_jiffies_64() + 30);'],
    off: ['timer_delete_sync(t#);', 'timer_delete(t#);', 'timer_shutdown_sync(t#);'],
    use: 'mod_timer(t#, get_jiffies_64() + 10);',
  },
  {
    declare:
      'const s# = DECLARE_WORK(() => { mutex_lock(lock); msleep(15); USE mutex_unlock(lock); });',
    on: ['schedule_work(s#);'],
    off: ['cancel_work_sync(s#);', 'flush_work(s#);'],
    use: 'schedule_work(s#);',
  },
  {
    declare: 'let k# = null;',
    on: ["k# ??= kthread_run(() => { while (!kthread_should_stop()) { USE msleep(40); } }, 'k#');"],
    off: ['if (k#) kthread_stop(k#); k# = null;'],
    use: '',
  },
  {
    declare: '',
    on: ['call_rcu(() => { USE });'],
    off: ['rcu_barrier();', 'rcu_barrier();', 'synchronize_rcu();'],
    use: '',
  },
  ...CHAINS.map((chain) => ({
    declare: 'let r# = false; const b# = { notifier_call() { USE return 0; } };',
    on: [`if (!r#) r# = register_${chain}_notifier(b#) === 0;`],
    off: [`if (r#) unregister_${chain}_notifier(b#); r# = false;`],
    use: '',
  })),
];
const GUARDS = ['knob.value > 2', 'knob.value', 'level.value >= 7'];

function randomPatch(random) {
  const features = Array.from({ length: random.pick([1, 2, 2, 3]) }, () => random.pick(FEATURES));
  const own = (index, text) => text.replaceAll('#', index);
  const someUse = () => {
    const index = random.pick([...features.keys()]);
    return random.chance(0.6) ? own(index, features[index].use) : '';
  };
  const code = (index, text) => own(index, text).replace('USE', someUse);
  const bodies = { prePatch: [], postPatch: [], preUnpatch: [], postUnpatch: [] };
  for (const [index, { on, off }] of features.entries()) {
    const guard = random.chance(0.25) ? `if (${random.pick(GUARDS)}) ` : '';
    const [start, end] = random.pick([
      ['prePatch', 'postUnpatch'],
      ['postPatch', 'postUnpatch'],
      ['postPatch', 'preUnpatch'],
    ]);
    bodies[start].push(`${guard}{ ${code(index, random.pick(on))} }`);
    const undo = `${random.chance(0.3) ? guard : ''}{ ${code(index, random.pick(off))} }`;
    bodies[end].push(random.chance(0.1) ? `mutex_lock(lock); ${undo} mutex_unlock(lock);` : undo);
    if (random.chance(0.3)) bodies[end].push('msleep(50);');
  }
  return [
    `const lock = DEFINE_MUTEX(), level = kernel_var('console_loglevel'), knob = module_param('knob', 1, { writable: ${random.chance(0.3)} });`,
    ...features.map(({ declare }, index) => code(index, declare)),
    `function show() { ${random.chance(0.4) ? someUse() : ''} }`,
    ...Object.entries(bodies).map(
      ([name, body]) => `function ${name}() { ${random.subset(body, 1).join(' ')} return 0; }`,
    ),
  ].join('\n');
}

function randomLine(random, calls) {
  const [call, digit] = [
    `${random.pick(calls)}:${random.pick([1, 1, 2])}`,
    random.pick([0, 1, 2, 3, 5, 7, 9]),
  ];
  const task = random.pick(['a', 'b']);
  return random.pick(
    random.pick([
      ['insmod fix.ts', `insmod fix.ts knob=${digit}`],
      [DISABLE, 'echo 1 > /sys/kernel/livepatch/fix/enabled'],
      ['rmmod fix'],
      [`stall ${task}`, 'resume a', 'resume b', `resume ${task}`],
      ['sleep 0.01', 'sleep 0.1', 'fire', 'fire 2', 'defer on', 'defer off'],
      [
        'call cmdline_proc_show',
        `spawn ${task} cmdline_proc_show`,
        'modprobe virtio_net',
        'rmmod virtio_net',
        `trigger ${random.pick(CHAINS)}`,
      ],
      [
        `fail ${random.pick(calls)}`,
        'fail patch:vmlinux',
        `sysctl kernel.printk=${digit}`,
        `echo ${digit} > /sys/module/fix/parameters/knob`,
      ],
      [
        `before ${call} fire`,
        `before ${call} fire 2`,
        `before ${call} trigger ${random.pick(CHAINS)}`,
        `during ${call} fire`,
        `before ${call} sleep 0.05`,
      ],
    ]),
  );
}

/** The first random script that faults, if one does. */
function breakingScript(bundle, random) {
  for (let round = 0; round < SCRIPTS; round++) {
    const kernel = createKernel();
    const session = new Session(kernel);
    const some = () =>
      Array.from({ length: random.pick([0, 2, 4, 8]) }, () =>
        randomLine(random, bundle.manifest.symbols),
      );
    // One life at least, or most scripts would never get as far as an unload.
    const script = [
      ...some(),
      'insmod fix.ts',
      ...some(),
      DISABLE,
      ...some(),
      'resume a',
      'resume b',
      DISABLE,
      'rmmod fix',
    ];
    for (const line of script) session.run(parseCommand(line), bundle);
    if (kernel.faults.length > 0) return `${script.join('\n')}\n# ${kernel.faults[0].message}`;
  }
  return undefined;
}

test('no random script faults on a patch that verify passes as complete', async () => {
  const counts = { passed: 0, failed: 0, broken: 0 };
  for (let seed = 1; seed <= PATCHES; seed++) {
    const random = new Random(seed * 7919);
    const source = randomPatch(random);
    const bundle = await patchOf(source);
    const { complete, diagnostics } = verify(bundle, { maxStates: 400 });
    const script = breakingScript(bundle, random);
    if (diagnostics.some(({ severity }) => severity === 'error')) {
      counts.failed++;
      if (script) counts.broken++;
    } else if (complete) {
      counts.passed++;
      expect.soft(script, `seed ${seed}:\n${source}`).toBeUndefined();
    }
  }
  // The scripts must have teeth, and the patches must be of both sorts.
  expect(counts.passed).toBeGreaterThan(PATCHES / 5);
  expect(counts.failed).toBeGreaterThan(PATCHES / 5);
  expect(counts.broken).toBeGreaterThan(counts.failed / 2);
}, 600_000);
