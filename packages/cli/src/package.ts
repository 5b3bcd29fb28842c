import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export { default as packageJson } from '../../../package.json' with { type: 'json' };

// This file runs from packages/cli/src, or bundled from dist.
const root = new URL(import.meta.url.endsWith('.ts') ? '../../../' : '../', import.meta.url);

/** A path inside the installed klpkit. */
export function packagePath(...parts: string[]): string {
  return join(fileURLToPath(root), ...parts);
}
