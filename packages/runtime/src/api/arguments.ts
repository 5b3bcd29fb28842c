import type { ArgumentPath } from '@klpkit/sdk';

export function argumentAt(args: readonly unknown[], path: ArgumentPath): unknown {
  if (typeof path === 'number') return args[path];
  return (args[path.argument] as Record<string, unknown> | null | undefined)?.[path.field];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** TypeScript has no error pointers, so a function that fails with one gives the negative errno. */
export function isErrorPointer(value: unknown): boolean {
  return typeof value === 'number' && value < 0;
}
