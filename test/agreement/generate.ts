// Small patches made of a few resources, each taken and given back in places that are often right.

import fc from 'fast-check';
import { withImports } from '../runtime/sources.ts';

const PLACES = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch', 'show'];
const pick = (...values) => fc.constantFrom(...values);

/** `take` may fail where `failed` is given. `#` becomes the resource's number. */
const RESOURCES = [
  { declare: 'let p# = null;', take: 'p# = kzalloc(8);', failed: '!p#', give: 'kfree(p#);' },
  {
    declare: 'let p# = null;',
    take: 'p# = kzalloc(8);',
    failed: '!p#',
    give: 'kfree(p#); p# = null;',
  },
  {
    declare: 'let p# = null;',
    take: 'p# ??= vzalloc(8);',
    failed: '!p#',
    give: 'if (p#) { vfree(p#); p# = null; }',
  },
  {
    declare: 'const s# = { p: null };',
    take: 'if (!s#.p) s#.p = kmalloc(8);',
    failed: 's#.p === null',
    give: 'const q# = s#.p; s#.p = null; kfree(q#);',
  },
  {
    declare: 'const a# = [null, null];',
    take: 'for (let i = 0; i < 2; i++) a#[i] = kzalloc(8);',
    give: 'a#.forEach((p) => kfree(p));',
  },
  {
    declare: 'const n# = { notifier_call: () => 0 }; let e# = -1;',
    take: 'e# = register_netdevice_notifier(n#);',
    failed: 'e#',
    give: 'unregister_netdevice_notifier(n#);',
  },
  {
    declare: 'const n# = {}; let e# = -1;',
    take: 'e# = register_pernet_subsys(n#);',
    failed: 'e# < 0',
    give: 'if (e# === 0) unregister_pernet_subsys(n#); e# = -1;',
  },
  {
    declare: 'const w# = DECLARE_DELAYED_WORK(() => {});',
    take: 'schedule_delayed_work(w#, 9);',
    give: 'cancel_delayed_work_sync(w#);',
  },
  {
    declare: 'const w# = DECLARE_WORK(() => { schedule_work(w#); });',
    take: 'schedule_work(w#);',
    give: 'flush_work(w#);',
  },
  {
    declare: 'const t# = DEFINE_TIMER(() => {});',
    take: 'mod_timer(t#, get_jiffies_64() + 9);',
    give: 'timer_delete_sync(t#);',
  },
  { declare: 'const r# = () => {};', take: 'call_rcu(r#);', give: 'rcu_barrier();' },
  { declare: '', take: 'klp_shadow_get_or_alloc(null, #, {});', give: 'klp_shadow_free_all(#);' },
  { declare: 'const g# = DEFINE_SEMAPHORE("g#", 1);', take: 'down(g#);', give: 'up(g#);' },
  {
    declare: 'const v# = kernel_var(GLOBAL); let o# = 0;',
    take: 'o# = READ_ONCE(v#); WRITE_ONCE(v#, 15);',
    give: 'WRITE_ONCE(v#, o#);',
  },
];

const GUARDS = {
  none: { declare: '', take: (code) => code, give: (code) => code },
  flag: {
    declare: 'let f# = false;',
    take: (code) => `if (!f#) { ${code} f# = true; }`,
    give: (code) => `if (f#) { ${code} f# = false; }`,
  },
  sticky: {
    declare: 'let f# = false;',
    take: (code) => `if (!f#) { ${code} f# = true; }`,
    give: (code) => `if (f#) { ${code} }`,
  },
  count: {
    declare: 'let c# = 0;',
    take: (code) => `if (c# === 0) { ${code} } c#++;`,
    give: (code) => `if (--c# === 0) { ${code} }`,
  },
  mutex: {
    declare: 'const m# = DEFINE_MUTEX("m#");',
    take: (code) => `mutex_lock(m#); try { ${code} } finally { mutex_unlock(m#); }`,
    give: (code) => code,
  },
  spin: {
    declare: 'const l# = DEFINE_SPINLOCK("l#");',
    take: (code) => `spin_lock(l#); try { ${code} } finally { spin_unlock(l#); }`,
    give: (code) => code,
  },
};

const use = fc.record({
  resource: pick(...RESOURCES),
  guard: pick('none', 'none', 'none', 'flag', 'flag', 'sticky', 'count', 'mutex', 'spin'),
  places: fc.oneof(
    {
      weight: 5,
      arbitrary: pick(
        ['prePatch', 'postUnpatch'],
        ['postPatch', 'preUnpatch'],
        ['postPatch', 'postUnpatch'],
        ['show', 'postUnpatch'],
      ),
    },
    {
      weight: 1,
      arbitrary: fc.tuple(pick(...PLACES.slice(0, 2), 'show'), pick(...PLACES.slice(2, 4))),
    },
  ),
  helper: fc.boolean(),
  unwinds: pick(true, true, true, false),
});

function render({ uses, objects }) {
  const top = [];
  const bodies = new Map(PLACES.map((place) => [place, []]));
  const undo = [];
  for (const [index, { resource, guard, places, helper, unwinds }] of uses.entries()) {
    const fill = (code) =>
      code
        .replaceAll('#', index + 1)
        .replace('GLOBAL', index ? '"panic_timeout"' : '"console_loglevel"');
    const wrap = GUARDS[guard];
    const bails = places[0] === 'prePatch' && resource.failed;
    const bail = bails
      ? ` if (${resource.failed}) { ${unwinds ? undo.join(' ') : ''} return -ENOMEM; }`
      : '';
    const give = fill(wrap.give(resource.give));
    top.push(
      fill(`${resource.declare} ${wrap.declare}`),
      helper ? fill(`function drop#() { ${give} }`) : '',
    );
    const release = helper ? fill('drop#();') : `{ ${give} }`;
    bodies.get(places[0]).push(fill(wrap.take(resource.take + bail)));
    bodies.get(places[1]).push(release);
    if (places[0] === 'prePatch') undo.push(release);
  }
  const functions = [...bodies].map(
    ([name, body]) =>
      `function ${name}() { ${body.join('\n  ')} ${/^(prePatch|show)/.test(name) ? 'return 0;' : ''} }`,
  );
  const list = objects.map((name, index) => {
    const funcs =
      index === 0
        ? `{ oldName: '${name === 'vmlinux' ? 'cmdline_proc_show' : 'start_xmit'}', newFunc: show }`
        : '';
    return `{ name: '${name}', funcs: [${funcs}], callbacks: { prePatch, postPatch, preUnpatch, postUnpatch } }`;
  });
  return withImports(
    [
      '',
      ...top.filter(Boolean),
      ...functions,
      `export default definePatch({ name: 'fix', objects: [${list.join(', ')}] });`,
    ].join('\n'),
  );
}

export const patchSources = fc
  .record({
    uses: fc.array(use, { minLength: 1, maxLength: 2 }),
    objects: pick(['vmlinux'], ['vmlinux'], ['virtio_net'], ['vmlinux', 'virtio_net']),
  })
  .map(render);
