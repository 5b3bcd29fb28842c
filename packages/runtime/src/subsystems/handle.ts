import { show } from '@klpkit/input';
import type { KernelContext } from '@klpkit/sdk';

/** Source is run without a type check, so an argument can be anything. */
export function expectHandle<T>(
  kernel: KernelContext,
  value: unknown,
  type: new (...args: any[]) => T,
  what: string,
): T {
  if (value instanceof type) return value;
  return kernel.oops('oops', `the kernel expected ${what} and was given ${show(value)}`);
}
