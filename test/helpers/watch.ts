import { expect, vi } from 'vitest';

/** Starts a command with `--watch`. The result writes files, and waits for a pass that prints `expected`. */
export function watching(folder, ...args) {
  const child = folder.start(...args, '--watch');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  return async (files, expected) => {
    output = '';
    folder.write(files);
    await vi.waitFor(() => {
      expect(output).toContain(expected);
      expect(output).toContain('Watching');
    }, 60_000);
  };
}
