import {
  definePatch,
  ENODEV,
  ENOMEM,
  kfree,
  kzalloc,
  module_param,
  pr_info,
  seq_printf,
  type Callbacks,
  type KlpObject,
} from 'klpkit/sdk';

const refuse = module_param('refuse', '', {
  description: 'The object whose pre-patch fails',
  writable: true,
});

function announce(callback: string, obj: KlpObject): void {
  pr_info('%s_callback: %s [%s]\n', callback, obj.name, obj.state);
}

/** Each object gets a buffer of its own: one variable for all would be overwritten. */
function callbacks(): Callbacks {
  let buffer: ReturnType<typeof kzalloc> = null;
  return {
    prePatch(obj) {
      announce('pre_patch', obj);
      if (obj.name === refuse.value) return -ENODEV;
      buffer = kzalloc(64);
      return buffer ? 0 : -ENOMEM;
    },
    postPatch: (obj) => announce('post_patch', obj),
    preUnpatch: (obj) => announce('pre_unpatch', obj),
    postUnpatch(obj) {
      announce('post_unpatch', obj);
      kfree(buffer);
    },
  };
}

function patchedCmdlineShow(file: object): number {
  seq_printf(file, 'this has been live patched\n');
  return 0;
}

export default definePatch({
  name: 'livepatch_callbacks_demo',
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'cmdline_proc_show', newFunc: patchedCmdlineShow }],
      callbacks: callbacks(),
    },
    {
      name: 'demo_target',
      funcs: [{ oldName: 'demo_index_ok', newFunc: (index: number) => index >= 0 && index < 8 }],
      callbacks: callbacks(),
    },
    {
      name: 'demo_busy',
      funcs: [{ oldName: 'busy_work_func', newFunc: () => pr_info('demo_busy: no sleep\n') }],
    },
  ],
});
