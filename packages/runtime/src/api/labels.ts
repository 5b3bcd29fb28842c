/** `mutex "lock"` for a handle that has a name. It runs no getter, so it touches no freed memory. */
export function labelOf(kind: string, handle: unknown): string {
  const name =
    typeof handle === 'object' && handle !== null
      ? Object.getOwnPropertyDescriptor(handle, 'name')?.value
      : handle;
  return typeof name === 'string' && name !== '' && name !== kind ? `${kind} "${name}"` : kind;
}
