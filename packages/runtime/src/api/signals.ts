// A semaphore that starts at 0 guards nothing. One task signals another with it, and nobody holds it.

const signals = new WeakSet<object>();

export function noteSignal(semaphore: unknown, count: unknown): void {
  if (count === 0 && typeof semaphore === 'object' && semaphore !== null) signals.add(semaphore);
}

export function isSignal(handle: unknown): boolean {
  return signals.has(handle as object);
}
