import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readText } from './io/read.ts';

// This file runs from packages/cli/src, or bundled from dist.
const root = new URL(import.meta.url.endsWith('.ts') ? '../../../' : '../', import.meta.url);

/** A path inside the installed klpkit. */
export function packagePath(...parts: string[]): string {
  return join(fileURLToPath(root), ...parts);
}

export function packageJson(): { version: string; files: string[]; [key: string]: unknown } {
  return JSON.parse(readText(packagePath('package.json')));
}
