// One small patch for each way that the watcher finds a fault, beside a correct twin where one is subtle.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectReplay, patchOf, verify, WORKLOAD } from './harness.ts';

const TIMER = 'static void tick(struct timer_list *t) { }\nstatic DEFINE_TIMER(timer, tick);';
const WORK = 'static void job(struct work_struct *w) { }\nstatic DECLARE_WORK(work, job);';
const THREAD = `static struct task_struct *task;
static int loop(void *data) { while (!kthread_should_stop()) msleep(20); return 0; }`;
const STARTS = 'task = kthread_run(loop, NULL, "loop");\nif (IS_ERR(task)) return PTR_ERR(task);';
const BUFFER = 'static char *buf;';
const ALLOCATES = 'buf = kzalloc(32, GFP_KERNEL);\nif (!buf) return -ENOMEM;';
const PROC = 'static int page(struct seq_file *m, void *v) { return 0; }';
const CREATES = 'if (!proc_create_single("fix", 0, NULL, page)) return -ENOMEM;';

/** The line of the fault is marked. A case with no rule is correct. */
const CASES = {
  timer_left: ['leak', { top: TIMER, post_patch: 'mod_timer(&timer, jiffies + HZ); // here' }],
  timer_stopped: [
    null,
    {
      top: TIMER,
      post_patch: 'mod_timer(&timer, jiffies + HZ);',
      pre_unpatch: 'if (timer_pending(&timer)) del_timer_sync(&timer);',
    },
  ],
  work_left: ['leak', { top: WORK, show: 'schedule_work(&work); // here' }],
  work_flushed: [
    null,
    { top: WORK, show: 'schedule_work(&work);', post_unpatch: 'flush_work(&work);' },
  ],
  work_polled: [
    null,
    {
      top: 'static atomic_t busy;\nstatic void job(struct work_struct *w) { atomic_dec(&busy); }\nstatic DECLARE_WORK(work, job);',
      show: 'if (schedule_work(&work)) atomic_inc(&busy);',
      post_unpatch: 'while (atomic_read(&busy) > 0) msleep(1);',
    },
  ],
  thread_left: ['leak', { top: THREAD, pre_patch: STARTS.replace(';\n', '; // here\n') }],
  thread_stopped: [null, { top: THREAD, pre_patch: STARTS, post_unpatch: 'kthread_stop(task);' }],
  proc_left: ['leak', { top: PROC, pre_patch: `${CREATES} // here`, pre_unpatch: '' }],
  proc_removed_by_name: [
    null,
    {
      top: PROC,
      pre_patch: CREATES,
      post_unpatch:
        'char name[8];\nsprintf(name, "f%s", obj->name ?: "ix");\nremove_proc_entry(name, NULL);',
    },
  ],
  unchecked: [
    'oops',
    {
      top: BUFFER,
      pre_patch: 'buf = kzalloc(32, GFP_KERNEL);\nWRITE_ONCE(buf[0], 1); // here',
      post_unpatch: 'kfree(buf);',
    },
  ],
  never_fails: [
    null,
    {
      top: BUFFER,
      pre_patch: 'buf = kzalloc(32, GFP_KERNEL | __GFP_NOFAIL);\nbuf[0] = 1;',
      post_unpatch: 'kfree(buf);',
    },
  ],
  written_after_free: [
    'use-after-free',
    {
      top: BUFFER,
      pre_patch: ALLOCATES,
      post_unpatch: 'kfree(buf); // here\nWRITE_ONCE(buf[3], 1);',
    },
  ],
  overflow: [
    'oops',
    {
      top: `${BUFFER}\nint end = 32;`,
      pre_patch: `${ALLOCATES.replace(';\n', '; // here\n')}\nbuf[READ_ONCE(end)] = 1;`,
      post_unpatch: 'kfree(buf);',
    },
  ],
  given_to_the_kernel: [
    null,
    {
      top: `#include <linux/sched.h>\n${BUFFER}`,
      show: 'if (!m->private) m->private = kzalloc(8, GFP_KERNEL);\nkfree(m->private);\nm->private = NULL;',
      pre_patch: `if (buf) return 0;\n${ALLOCATES}\ninit_task.journal_info = buf;`,
    },
  ],
  freed_after_grace_period: [
    null,
    {
      top: 'static struct item { long value; struct rcu_head rcu; } *item;',
      pre_patch: 'item = kzalloc(sizeof(*item), GFP_KERNEL);\nif (!item) return -ENOMEM;',
      post_unpatch: 'kfree_rcu(item, rcu);',
    },
  ],
  allocates_under_lock: [
    'sleep-in-atomic',
    {
      top: `${BUFFER}\nstatic DEFINE_SPINLOCK(lock);`,
      post_patch:
        'spin_lock(&lock);\nbuf = kzalloc(32, GFP_KERNEL); // here\nspin_unlock(&lock);\nkfree(buf);',
    },
  ],
  allocates_atomically: [
    null,
    {
      top: `${BUFFER}\nstatic DEFINE_SPINLOCK(lock);`,
      post_patch:
        'spin_lock(&lock);\nbuf = kzalloc(32, GFP_ATOMIC);\nspin_unlock(&lock);\nkfree(buf);',
    },
  ],
  replacement_keeps_lock: [
    'lock-held',
    { top: 'static DEFINE_MUTEX(lock);', show: 'mutex_lock(&lock); // here' },
  ],
  warns: ['warn-on', { post_unpatch: 'WARN_ON(!obj->name); // here' }],
  hangs: [
    'deadlock',
    {
      top: 'static DEFINE_MUTEX(lock);',
      post_patch: 'mutex_lock(&lock);\nmutex_lock(&lock); // here',
    },
  ],
  pinned: [
    'leak',
    {
      pre_patch: '__module_get(THIS_MODULE); // here',
      post_patch: 'if (module_refcount(THIS_MODULE) > 1) module_put(THIS_MODULE);',
      post_unpatch: '',
    },
  ],
  hook_left: [
    'unloaded-code',
    {
      top: '#include <linux/pm.h>\nstatic void off(void) { }',
      post_patch: 'WRITE_ONCE(pm_power_off, off); // here',
    },
  ],
  untouched_leak: [
    'leak',
    { top: 'char *buf;', pre_patch: 'buf = kmalloc(32, GFP_KERNEL); // here' },
  ],
  lost_when_growing: [
    'leak',
    {
      top: BUFFER,
      pre_patch: `${ALLOCATES.replace(';\n', '; // here\n')}\nbuf = krealloc(buf, 4096, GFP_KERNEL);`,
      post_unpatch: 'kfree(buf);',
    },
  ],
  copy_never_fails: [
    null,
    {
      top: BUFFER,
      pre_patch:
        'buf = kstrdup("a", GFP_KERNEL | __GFP_NOFAIL);\nbuf[0] = 1;\npr_warn("BUG: 12 is mended\\n");',
      post_unpatch: 'kfree(buf);',
    },
  ],
  freed_now_and_later: [
    'double-free',
    {
      top: 'static struct item { long value; struct rcu_head rcu; } *item;',
      pre_patch: 'item = kzalloc(sizeof(*item), GFP_KERNEL);\nif (!item) return -ENOMEM;',
      post_unpatch: 'kfree_rcu(item, rcu);\nkfree(item); // here',
    },
  ],
  work_requeues_itself: [
    null,
    {
      top: 'static void job(struct work_struct *w) { msleep(5); schedule_work(w); }\nstatic DECLARE_WORK(work, job);',
      post_patch: 'schedule_work(&work);',
      pre_unpatch: 'cancel_work_sync(&work);',
    },
  ],
  percpu_freed_twice: [
    'double-free',
    {
      top: 'static int __percpu *hits;',
      pre_patch: 'hits = alloc_percpu(int);\nif (!hits) return -ENOMEM;',
      pre_unpatch: 'free_percpu(hits); // here',
      post_unpatch: '',
    },
  ],
  large_percpu_freed: [
    null,
    {
      top: 'static char __percpu *area[9];',
      pre_patch: 'for (int i = 0; i < 9; i++) area[i] = __alloc_percpu(32000, 8);',
      post_unpatch: 'for (int i = 0; i < 9; i++) free_percpu(area[i]);',
    },
  ],
  read_after_vfree: [
    'use-after-free',
    {
      top: BUFFER,
      pre_patch: 'buf = vzalloc(64);\nif (!buf) return -ENOMEM;',
      show: 'seq_putc(m, buf[1]); // here',
      pre_unpatch: 'vfree(buf);',
    },
  ],
  ignores_a_refusal: [
    null,
    {
      top: 'static int on_reboot(struct notifier_block *b, unsigned long e, void *p) { return 0; }\nstatic struct notifier_block block = { .notifier_call = on_reboot };',
      post_patch: 'register_reboot_notifier(&block);',
      pre_unpatch: 'unregister_reboot_notifier(&block);',
    },
  ],
  init_does_not_unwind: [
    'leak',
    { top: BUFFER, init: ALLOCATES.replace(';\n', '; // here\n'), exit: 'kfree(buf);' },
  ],
  target_comes_twice: [
    'double-free',
    {
      target: 'dummy',
      top: BUFFER,
      pre_patch: `if (buf) return 0;\n${ALLOCATES}`,
      post_unpatch: 'kfree(buf); // here',
    },
  ],
};

const folder = mkdtempSync(join(tmpdir(), 'klpkit-'));
const cases = Object.entries(CASES).map(([name, [rule, parts]]) => ({
  name,
  rule,
  text: patchOf(parts),
}));
let report;

beforeAll(() => {
  for (const { name, text } of cases) writeFileSync(join(folder, `${name}.c`), text);
  report = verify([...WORKLOAD, ...cases.map(({ name }) => `${name}.c`)], folder);
});
afterAll(() => rmSync(folder, { recursive: true }));

test.each(cases)('$name gives $rule', ({ name, rule, text }) => {
  const errors = report.errors.filter(({ file }) => basename(file) === `${name}.c`);
  if (!rule) return expect(errors).toEqual([]);
  const line = text.split('\n').findIndex((each) => each.endsWith('// here')) + 1;
  expect(errors).toContainEqual(expect.objectContaining({ rule, line }));
  const found = errors.find((error) => error.rule === rule && error.line === line);
  if (name === 'pinned') expect(found.script).toMatch(/^rmmod pinned\n$/m);
  else expectReplay(found, folder);
});
