import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as sdk from 'klpkit/sdk';
import { expect, test } from 'vitest';
import { builtinRules, lintFiles, lintUpgrade } from '../../packages/lint/src/index.ts';

const IMPORTS = `import { ${Object.keys(sdk).join(', ')} } from 'klpkit/sdk';`;
const COMMON = `let a = null, b = null; const nb = { notifier_call: () => 0 }; const mx = DEFINE_MUTEX('mx'), sl = DEFINE_SPINLOCK('sl'); const g = kernel_var('console_loglevel'), p = module_param('p', 0);`;
const CALLBACKS = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'];

/**
 * Completes a patch. Functions named after a callback go on vmlinux, `modPrePatch` and its kin on a
 * module, `show` is a replacement, and `init`, `exit` and `extra` go into the definition.
 */
export function patchOf(code: string): string {
  if (code.includes('definePatch(')) return `${IMPORTS}\n${COMMON}\n${code}`;
  const has = (name: string) => new RegExp(`\\b(function|const) ${name}\\b`).test(code);
  const ofModule = (name: string) => `mod${name[0].toUpperCase()}${name.slice(1)}`;
  const own = CALLBACKS.filter(has).join();
  const modules = CALLBACKS.filter((name) => has(ofModule(name))).map(
    (name) => `${name}: ${ofModule(name)}`,
  );
  const funcs = has('show') ? `{ oldName: 'cmdline_proc_show', newFunc: show }` : '';
  return patchOf(`${code}
export default definePatch({ name: 'p', ${['init', 'exit']
    .filter(has)
    .map((name) => `${name},`)
    .join('')} ${has('extra') ? '...extra,' : ''} objects: [
  { name: 'vmlinux', funcs: [${funcs}], callbacks: { ${own} } },
  ${modules.length > 0 ? `{ name: 'virtio_net', funcs: [], callbacks: { ${modules.join()} } },` : ''}
] });`);
}

/** Writes the files to a fresh folder and lints them all. */
export async function lintTree(
  files: Record<string, string | Uint8Array>,
  options = {},
  areVersions = false,
) {
  const folder = mkdtempSync(join(tmpdir(), 'klpkit-lint-'));
  try {
    const paths = Object.entries(files).map(([name, text]) => {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
      return path;
    });
    const all = { rules: builtinRules, ...options };
    return await (areVersions
      ? lintUpgrade(
          paths.map((path) => ({ path, files: [path] })),
          all,
        )
      : lintFiles(paths, all));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const lintCode = async (code: string, options = {}) =>
  (await lintTree({ 'patch.ts': patchOf(code) }, options)).diagnostics;

/** A title, the code, every rule that reports (none when clean), and words of the first message. */
export type Case = [title: string, code: string, rules?: string, message?: RegExp];

export function cases(table: Case[], options = {}) {
  test.each(table.map(([title, code, rules = '', message]) => ({ title, code, rules, message })))(
    '$title',
    async ({ code, rules, message }) => {
      const diagnostics = await lintCode(code, options);
      const shown = diagnostics.map((diagnostic) => diagnostic.message).join('\n');
      expect(diagnostics.map(({ rule }) => rule).join(' '), shown).toBe(rules);
      if (message) expect(diagnostics[0].message).toMatch(message);
    },
  );
}
