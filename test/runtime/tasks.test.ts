import { expect, test } from 'vitest';
import { createKernel } from '../../packages/runtime/src/index.ts';
import { bundleOf, faultsOf, patchOf, printed } from './sources.ts';

const TARGET = `
const lock = DEFINE_MUTEX('lock');
const inner = kernel_func('inner');
function nap(ms) { msleep(ms); }
export default defineModule({ name: 'busy', functions: {
  outer(ms) { nap(ms); return inner(); },
  inner: () => 'old',
  light: () => msleep_interruptible(60000),
  locked(name, ms) { mutex_lock(lock); pr_info('%s in at %d', name, get_jiffies_64()); msleep(ms); mutex_unlock(lock); },
  parent() { kernel_thread(() => pr_info('child sees %s', inner()), 'child'); },
} });`;

async function busyKernel(oldName = 'outer') {
  const kernel = createKernel();
  kernel.insmod(await bundleOf(TARGET, 'busy.ts'));
  const patch =
    await bundleOf(`let buf; export default definePatch({ name: 'fix', objects: [{ name: 'busy',
    funcs: [{ oldName: '${oldName}', newFunc: () => 0 }, { oldName: 'inner', newFunc: () => 'new' }],
    callbacks: { prePatch() { buf = kzalloc(8); return 0; }, postPatch() { pr_info('patched at %d', get_jiffies_64()); }, postUnpatch() { kfree(buf); } } }] });`);
  return { kernel, patch };
}

test('a sleeping task holds the transition until the retry after it wakes', async () => {
  const { kernel, patch } = await busyKernel();
  const worker = kernel.task('worker');
  worker.spawn('outer', 2500);
  kernel.insmod(patch);
  expect(kernel.transition()).toMatchObject({
    patch: 'fix',
    direction: 'patching',
    blockers: [
      {
        name: 'worker',
        function: 'outer',
        waitingFor: 'msleep',
        stack: [
          { function: 'nap', location: { line: 4 } },
          { function: 'outer', location: { line: 6 } },
        ],
      },
    ],
    held: [{ kind: 'allocation', during: 'pre-patch of busy' }],
  });
  expect([
    kernel.read(`/proc/${worker.pid}/patch_state`),
    kernel.read('/proc/self/patch_state'),
  ]).toEqual(['0', '1']);
  expect(kernel.call('inner')).toBe('new');
  kernel.sleep(2999);
  expect(kernel.events.findLast((event) => event.type === 'call')).toMatchObject({
    task: 'worker',
    function: 'inner',
    runs: 'busy',
  });
  expect(printed(kernel)).toEqual([]);
  kernel.sleep(1);
  expect(printed(kernel)).toEqual(['patched at 3000']);
  expect(worker.patchState).toBe(-1);
});

test('a signal after 15 seconds wakes an interruptible sleeper', async () => {
  const { kernel, patch } = await busyKernel('light');
  kernel.task('worker').spawn('light');
  kernel.insmod(patch);
  expect(kernel.wait()).toBe(0);
  expect(
    kernel.events.find((event) => event.text === 'livepatch: signaling remaining tasks').time,
  ).toBe(15_000);
  expect(printed(kernel)).toEqual(['patched at 16000']);
});

test('a transition that cannot end is a fault of wait', async () => {
  const { kernel, patch } = await busyKernel();
  kernel.task('worker').enter('outer', 0);
  kernel.insmod(patch);
  expect(kernel.wait()).toBe(-110);
  expect(kernel.faults[0].message).toBe(
    'the patching transition of fix never ends: task worker stays in outer',
  );
});

test('a child inherits the patch state of its parent', async () => {
  const { kernel, patch } = await busyKernel();
  const old = kernel.task('old');
  old.enter('outer', 0);
  kernel.sleep(1);
  kernel.insmod(patch);
  expect([old.fork('a').patchState, kernel.task('new').fork('b').patchState]).toEqual([0, 1]);
  old.call('parent');
  kernel.call('parent');
  expect(printed(kernel)).toEqual(['child sees old', 'child sees new']);
});

test('a contended mutex blocks until its owner lets go', async () => {
  const { kernel } = await busyKernel();
  kernel.task('a').spawn('locked', 'a', 30);
  kernel.task('b').spawn('locked', 'b', 10);
  expect(kernel.task('b').waitingFor).toBe('mutex "lock"');
  expect(kernel.rmmod('busy')).toBe(-11);
  kernel.call('locked', 'c', 1);
  expect(printed(kernel)).toEqual(['a in at 0', 'b in at 30', 'c in at 40']);
});

test('a callback waits for a lock that a task holds', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await bundleOf(
      `export default defineModule({ name: 'm', functions: { hold() { rtnl_lock(); msleep(70); rtnl_unlock(); } } });`,
    ),
  );
  kernel.task('t').spawn('hold');
  kernel.insmod(
    await patchOf(
      'function postPatch() { rtnl_lock(); pr_info("%d", get_jiffies_64()); rtnl_unlock(); }',
    ),
  );
  expect(printed(kernel)).toEqual(['70']);
});

test('work, timers, RCU callbacks and threads run on the virtual clock', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await patchOf(`const say = (what) => () => pr_info('%s %d', what, get_jiffies_64());
    const now = DECLARE_WORK(say('work')), timer = DEFINE_TIMER(say('timer'));
    const again = DECLARE_DELAYED_WORK(() => { say('again')(); schedule_delayed_work(again, 40); });
    let thread;
    function postPatch() {
      schedule_work(now); schedule_delayed_work(again, 40); mod_timer(timer, 5); mod_timer(timer, 50); call_rcu(say('rcu'));
      thread = kthread_run(() => { while (!kthread_should_stop()) msleep_interruptible(1000); return 7; }, 'thread');
    }
    function preUnpatch() { cancel_delayed_work_sync(again); pr_info('thread %d', kthread_stop(thread)); }`),
  );
  kernel.sleep(100);
  kernel.disable('fix');
  kernel.rmmod('fix');
  kernel.sleep(1000);
  expect(printed(kernel)).toEqual([
    'work 0',
    'rcu 10',
    'again 40',
    'timer 50',
    'again 80',
    'thread 7',
  ]);
});

test('only a _sync cancel waits for work that is running', async () => {
  const outcome = async (cancel) => {
    const kernel = createKernel();
    kernel.insmod(
      await patchOf(`const w = DECLARE_DELAYED_WORK(() => { msleep(20); });
      function postPatch() { schedule_delayed_work(w, 0); } function preUnpatch() { ${cancel}(w); }`),
    );
    kernel.disable('fix');
    kernel.rmmod('fix');
    return [kernel.now, faultsOf(kernel)];
  };
  expect(await outcome('cancel_delayed_work_sync')).toEqual([20, []]);
  expect(await outcome('cancel_delayed_work')).toEqual([0, ['leak:2']]);
});

test('no task runs inside stop_machine', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await patchOf(`const w = DECLARE_WORK(() => pr_info('work'));
    function postPatch() { schedule_work(w); pr_info('%d', stop_machine((n) => { pr_info('stopped'); return n; }, 3)); }`),
  );
  expect(printed(kernel)).toEqual(['stopped', '3', 'work']);
});

test('work that queues itself at once lets time pass', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await patchOf(
      'const w = DECLARE_WORK(() => { pr_info("x"); schedule_work(w); }); function postPatch() { schedule_work(w); }',
    ),
  );
  kernel.sleep(9);
  expect(printed(kernel)).toHaveLength(10);
});
