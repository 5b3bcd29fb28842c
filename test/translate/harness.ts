import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { translatePatch } from '../../packages/cli/src/linux/translate.ts';
import { createKernel } from '../../packages/runtime/src/index.ts';
import { ROOT, workspace } from '../helpers/cli.ts';
import { execute } from '../helpers/project.ts';
import { patchSource, printed, withImports } from '../runtime/sources.ts';

export const hasCompiler = execute('cc', ['--version']).status === 0;

/** Writes code as a patch, as `patchSource` completes it, and returns its path. */
export function patchFile(code, options = {}, others = {}) {
  return workspace({ 'fix.ts': withImports(patchSource(code, options)), ...others }).path('fix.ts');
}

export async function cOf(file, plugins = []) {
  const { name, files } = await translatePatch(file, plugins);
  return files.get(`${name}.c`);
}

export const refusalsOf = (file, plugins = []) =>
  translatePatch(file, plugins).then(
    () => [],
    (error) => error.diagnostics ?? Promise.reject(error),
  );

export async function printedBySimulator(file) {
  const kernel = createKernel();
  expect(kernel.insmod(await compile(file))).toBe(0);
  expect(kernel.faults).toEqual([]);
  return printed(kernel);
}

/** Runs post-patch of the C on this machine, where a warning or undefined behaviour fails. */
export function printedByHost(c) {
  const shim = readFileSync(join(ROOT, 'test/translate/host.h'), 'utf8');
  const folder = workspace({ 'fix.c': shim + c.replace(/^#include .*/gm, '') });
  const warnings = [
    '-Wall',
    '-Wextra',
    '-Wno-unused-parameter',
    '-Wno-sign-compare',
    '-Wno-type-limits',
    '-Wno-missing-field-initializers',
    '-Wno-format-overflow',
    '-Wdeclaration-after-statement',
  ];
  const checks = ['-fsanitize=undefined', '-fsanitize-undefined-trap-on-error'];
  expect(
    execute('cc', ['-std=gnu11', ...warnings, ...checks, '-o', 'fix', 'fix.c'], {
      cwd: folder.dir,
    }),
  ).toEqual({ status: 0, output: '' });
  const { status, output } = execute(folder.path('fix'), [], { timeout: 10_000 });
  expect(status, output).toBe(0);
  return output.split('\n').slice(0, -1);
}
