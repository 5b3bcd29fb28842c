// Two versions of a patch that share one thing, each keeping it in a way of its own.

import fc from 'fast-check';
import { withImports } from '../runtime/sources.ts';

const pick = (...values) => fc.constantFrom(...values);
const OWN = 'klp_get_state(1)';
const OLDER = 'klp_get_prev_state(1)';

const level = 'const level = kernel_var("console_loglevel"); let saved = 0;';
const globals = [
  {
    top: level,
    prePatch: 'saved = READ_ONCE(level); WRITE_ONCE(level, 15);',
    postUnpatch: 'WRITE_ONCE(level, saved);',
  },
  {
    top: level,
    postPatch: 'saved = READ_ONCE(level); WRITE_ONCE(level, 14);',
    preUnpatch: 'WRITE_ONCE(level, saved);',
  },
  {
    top: level,
    needsState: true,
    prePatch: `const older = ${OLDER}; ${OWN}.data = older && older.data !== null ? older.data : READ_ONCE(level);`,
    postPatch: 'WRITE_ONCE(level, 15);',
    preUnpatch: `WRITE_ONCE(level, ${OWN}.data);`,
  },
];

const adopt = `${OWN}.data = ${OLDER}?.data ?? kzalloc(8); if (!${OWN}.data) return -ENOMEM;`;
const memory = [
  {
    top: 'let p = null;',
    prePatch: 'p = kzalloc(8); if (!p) return -ENOMEM;',
    postUnpatch: 'kfree(p);',
  },
  {
    top: 'let p = null;',
    prePatch: 'p = kzalloc(8); if (!p) return -ENOMEM;',
    init: '',
    exit: 'kfree(p);',
  },
  { needsState: true, prePatch: adopt, postUnpatch: `if (!${OLDER}?.data) kfree(${OWN}.data);` },
  { needsState: true, prePatch: adopt, postUnpatch: `kfree(${OWN}.data);` },
];

const shadow = (fields, free) => ({
  prePatch: `if (!klp_shadow_get_or_alloc(null, 5, { ${fields.map((name) => `${name}: 0`).join(', ')} })) return -ENOMEM;`,
  show: fields.map((name) => `klp_shadow_get(null, 5).${name} = 1;`).join(' '),
  postUnpatch: `${free} klp_shadow_free(null, 5);`,
});
const shadows = [
  shadow(['reads'], ''),
  shadow(['reads'], `if (!${OLDER})`),
  shadow(['reads'], `if (!${OLDER})`),
  shadow(['reads', 'writes'], `if (!${OLDER})`),
  {
    ...shadow(['reads'], `if (!${OLDER})`),
    top: 'interface Stats { reads: number; writes?: number }',
  },
  ...['reads', 'writes'].map((name) => ({
    prePatch: `if (!klp_shadow_get_or_alloc(null, 5, { inner: { ${name}: 0 } })) return -ENOMEM;`,
    show: `klp_shadow_get(null, 5).inner.${name} = 1;`,
    postUnpatch: `if (!${OLDER}) klp_shadow_free(null, 5);`,
  })),
  { show: 'klp_shadow_get_or_alloc(m, 6, {});', postUnpatch: 'klp_shadow_free_all(6);' },
];

const block = 'const block = { notifier_call: () => 0 };';
const register = '{ const error = register_netdevice_notifier(block); if (error) return error; }';
const notifiers = [
  { top: block, prePatch: register, postUnpatch: 'unregister_netdevice_notifier(block);' },
  { top: block, init: register, exit: 'unregister_netdevice_notifier(block);' },
];

const work = {
  top: 'const work = DECLARE_DELAYED_WORK(() => {});',
  postPatch: 'schedule_delayed_work(work, 9);',
};
const deferred = [
  { top: 'const later = () => {};', show: 'call_rcu(later);', postUnpatch: 'rcu_barrier();' },
  { top: 'const later = () => {};', show: 'call_rcu(later);', exit: 'rcu_barrier();' },
  { ...work, preUnpatch: 'cancel_delayed_work_sync(work);' },
  { ...work, exit: 'cancel_delayed_work_sync(work);' },
];

function render(name, { way, replace, state }) {
  const version = state ?? (way.needsState ? 1 : undefined);
  const code = (part, result = '') =>
    `${part}(${part === 'show' ? 'm' : ''}) { ${way[part] ?? ''} ${result} }`;
  const callbacks = [
    code('prePatch', 'return 0;'),
    code('postPatch'),
    code('preUnpatch'),
    code('postUnpatch'),
  ];
  return withImports(`
${way.top ?? ''}
function ${code('show', 'return 0;')}
export default definePatch({
  name: '${name}', replace: ${replace}, states: [${version ? `{ id: 1, version: ${version} }` : ''}],
  ${'init' in way ? `${code('init', 'return 0;')},` : ''} ${code('exit')},
  objects: [{ name: 'vmlinux', funcs: [{ oldName: 'cmdline_proc_show', newFunc: show }], callbacks: {
    ${callbacks.join(',\n    ')} } }],
});`);
}

const version = (ways, states) =>
  fc.record({
    way: pick(...ways, ...ways, {}),
    replace: pick(true, true, true, false),
    state: pick(...states),
  });

export const versionSources = pick(globals, memory, shadows, notifiers, deferred)
  .chain((ways) =>
    fc.tuple(version(ways, [undefined, 1, 1]), version(ways, [undefined, 1, 1, 1, 1, 2])),
  )
  .map(([older, newer]) => ({ 'v1.ts': render('v1', older), 'v2.ts': render('v2', newer) }));
