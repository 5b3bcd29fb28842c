import type {
  ApiFunction,
  Blocking,
  KernelContext,
  KernelFunction,
  KernelPlugin,
} from '@klpkit/sdk';
import { guardedMemory, poison } from './memory.ts';

export const SHADOW_VARIABLE = 'shadow variable';

export interface Shadow {
  obj: unknown;
  id: number;
  data: object;
}

/** By id, then by object. */
function shadowTable(): Map<number, Map<unknown, Shadow>> {
  return new Map();
}

/** The constructor or destructor that is running. Linux holds klp_shadow_lock over both. */
function lockHolder(): string[] {
  return [];
}

function takeLock(kernel: KernelContext, name: string): void {
  const [holder] = kernel.state(lockHolder);
  if (holder)
    kernel.oops(
      'deadlock',
      `deadlock: ${name} takes klp_shadow_lock inside ${holder}, which runs under that lock`,
    );
}

function* callUnderLock(
  kernel: KernelContext,
  role: string,
  fn: KernelFunction,
  { obj, data }: Shadow,
): Blocking<unknown> {
  kernel.state(lockHolder).push(role);
  try {
    return yield* kernel.callAtomic(role, fn, obj, data);
  } finally {
    kernel.state(lockHolder).pop();
  }
}

/** One that is in the table and not in the ledger was leaked by a module that has gone. */
function find(kernel: KernelContext, obj: unknown, id: number): Shadow | undefined {
  const shadow = kernel.state(shadowTable).get(id)?.get(obj);
  if (shadow && !kernel.holder(shadow)) {
    kernel.fault(
      'stale-shadow',
      `stale shadow variable: id ${id} was left on this object by a module that is unloaded`,
    );
  }
  return shadow;
}

function allocator(name: string, reuses: boolean): ApiFunction {
  return function* (
    kernel,
    obj: unknown,
    id: number,
    fields: object,
    ...rest: unknown[]
  ): Blocking<object | null> {
    const existing = find(kernel, obj, id);
    if (existing && reuses) return existing.data;
    if (existing) {
      kernel.fault(
        'duplicate-shadow',
        `Duplicate shadow variable <(ptrval), ${Number(id).toString(16)}>`,
        existing,
      );
      return null;
    }
    if (!rest.includes('GFP_ATOMIC') && !rest.includes('GFP_NOWAIT')) kernel.mightSleep(name);
    if (kernel.fails(name)) return null;
    takeLock(kernel, name);

    const shadow = { obj, id, data: {} };
    const copy = Array.isArray(fields)
      ? [...fields]
      : Object.assign(Object.create(Object.getPrototypeOf(fields ?? {})), fields);
    shadow.data = guardedMemory(kernel, copy, false, shadow);
    const constructor = rest.find((argument) => typeof argument === 'function') as
      | KernelFunction
      | undefined;
    const status =
      constructor && (yield* callUnderLock(kernel, 'a shadow constructor', constructor, shadow));
    if (status) {
      kernel.log(
        'err',
        `livepatch: Failed to construct shadow variable <(ptrval), ${id.toString(16)}> (${Number(status)})`,
      );
      poison(shadow.data);
      return null;
    }
    const table = kernel.state(shadowTable);
    table.set(id, (table.get(id) ?? new Map()).set(obj, shadow));
    kernel.acquire(SHADOW_VARIABLE, shadow, `${SHADOW_VARIABLE} ${id}`);
    return shadow.data;
  };
}

function* destroy(
  kernel: KernelContext,
  shadow: Shadow,
  destructor: KernelFunction | null | undefined,
): Blocking {
  const table = kernel.state(shadowTable);
  const siblings = table.get(shadow.id)!;
  siblings.delete(shadow.obj);
  if (siblings.size === 0) table.delete(shadow.id);
  kernel.release(SHADOW_VARIABLE, shadow);
  if (destructor) yield* callUnderLock(kernel, 'a shadow destructor', destructor, shadow);
  kernel.afterGracePeriod(() => poison(shadow.data));
}

export const shadow: KernelPlugin = {
  name: 'shadow',
  api: {
    klp_shadow_get: (kernel, obj, id) => find(kernel, obj, id)?.data ?? null,
    klp_shadow_alloc: allocator('klp_shadow_alloc', false),
    klp_shadow_get_or_alloc: allocator('klp_shadow_get_or_alloc', true),
    *klp_shadow_free(kernel, obj, id, destructor): Blocking {
      takeLock(kernel, 'klp_shadow_free');
      const found = kernel.state(shadowTable).get(id)?.get(obj);
      if (found) yield* destroy(kernel, found, destructor);
    },
    *klp_shadow_free_all(kernel, id, destructor): Blocking {
      takeLock(kernel, 'klp_shadow_free_all');
      for (const found of kernel.state(shadowTable).get(id)?.values() ?? [])
        yield* destroy(kernel, found, destructor);
    },
  },
};
