/** The source of a small patch. `top` goes before it, and `callbacks` inside its one object. */
export function patchSource({ name = 'fix', imports = [], top = '', callbacks = '' } = {}) {
  return `import { ${['definePatch', ...imports].join(', ')} } from 'klpkit/sdk';
${top}
export default definePatch({
  name: '${name}',
  objects: [{
    name: 'vmlinux',
    funcs: [{ oldName: 'cmdline_proc_show', newFunc: () => 0 }],
    callbacks: { ${callbacks} },
  }],
});
`;
}

export const CLEAN = patchSource();

/** Allocates at 9:9 and frees, in the wrong callback, at 12:16. */
export const LEAKY = patchSource({
  name: 'leaky',
  imports: ['kfree', 'kzalloc'],
  top: 'let buf = null;',
  callbacks: `prePatch() {
  buf = kzalloc(64);
  return buf ? 0 : -12;
},
preUnpatch() { kfree(buf); }`,
});

/** Has one warning and no error. */
export const ONE_WAY = patchSource({
  name: 'one_way',
  imports: ['kernel_var', 'WRITE_ONCE'],
  top: "const timeout = kernel_var('panic_timeout');",
  callbacks: 'postPatch() { WRITE_ONCE(timeout, 5); }',
});
