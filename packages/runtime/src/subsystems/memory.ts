import type { ApiFunction, KernelContext, KernelPlugin } from '@klpkit/sdk';
import { STATE } from './state.ts';

const POISON = Symbol('poison');

/** Fields that fault once `poison` is called. `history` is the handle whose lines the fault shows. */
export function guardedMemory(
  kernel: KernelContext,
  fields: object,
  zeroed: boolean,
  history?: unknown,
): object {
  let freed = false;
  const touch = (access: string, field: string): void => {
    if (freed)
      kernel.oops(
        'use-after-free',
        `use after free: ${access} of field "${field}" of freed memory`,
        history ?? memory,
      );
  };
  const memory: object = new Proxy(fields, {
    get(target, field) {
      if (field === STATE) return () => (freed ? [] : [target]);
      if (field === POISON) return () => (freed = true);
      if (typeof field === 'symbol') return Reflect.get(target, field);
      touch('read', field);
      // Read even a missing field, as the kernel may be watching for that.
      const value: unknown = Reflect.get(target, field, memory);
      return zeroed && !(field in target) ? 0 : value;
    },
    set(target, field, value) {
      touch('write', String(field));
      return Reflect.set(target, field, value, field in target ? target : memory);
    },
  });
  return memory;
}

export function poison(memory: unknown): void {
  (memory as { [POISON]?: () => void } | null | undefined)?.[POISON]?.();
}

const allocate =
  (zeroed: boolean): ApiFunction =>
  (kernel) =>
    guardedMemory(kernel, {}, zeroed);
// The kernel poisons any memory that a record says is released.
const free: ApiFunction = () => {};

export const memory: KernelPlugin = {
  name: 'memory',
  api: {
    kmalloc: allocate(false),
    kzalloc: allocate(true),
    kcalloc: allocate(true),
    vmalloc: allocate(false),
    vzalloc: allocate(true),
    kvmalloc: allocate(false),
    kvzalloc: allocate(true),
    kfree: free,
    vfree: free,
    kvfree: free,
  },
};
