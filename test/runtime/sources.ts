import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as sdk from '../../packages/sdk/src/index.ts';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { createKernel, fileOf, parseScript, Session } from '../../packages/runtime/src/index.ts';

const CALLBACKS = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'];

/** Source with its imports added on the first line, so that line numbers stay as written. */
export function withImports(source) {
  const names = Object.keys(sdk).filter((name) => new RegExp(`\\b${name}\\b`).test(source));
  return `import { ${names.join(', ')} } from 'klpkit/sdk';${source}`;
}

export async function bundleOf(source, file = 'patch.ts') {
  const folder = mkdtempSync(join(tmpdir(), 'klpkit-'));
  try {
    writeFileSync(join(folder, file), withImports(source));
    return { ...(await compile(join(folder, file))), file };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Completes code into a patch: functions named as callbacks become them, and `show` the replacement. */
export function patchSource(code, { name = 'fix', objects = ['vmlinux'], extra = '' } = {}) {
  const defines = (word) => new RegExp(`(function|const) ${word}\\b`).test(code);
  const callbacks = CALLBACKS.filter((callback) => defines(callback));
  const funcs = `[{ oldName: 'cmdline_proc_show', newFunc: ${defines('show') ? 'show' : '() => 0'} }]`;
  const list = objects.map(
    (object) =>
      `{ name: '${object}', funcs: ${object === 'vmlinux' ? funcs : '[]'}, callbacks: { ${callbacks.join(', ')} } }`,
  );
  return `${code}\nexport default definePatch({ name: '${name}', ${extra} objects: [${list.join(', ')}] });\n`;
}

export function patchOf(code, options = {}) {
  return bundleOf(patchSource(code, options), `${options.name ?? 'fix'}.ts`);
}

export function runScript(script, bundles = [], options = {}) {
  const kernel = createKernel(options);
  const session = new Session(kernel);
  const outcomes = parseScript(script, 'script').map((command) =>
    session.run(
      command,
      bundles.find(({ file }) => file === fileOf(command)),
    ),
  );
  return {
    kernel,
    output: outcomes.flatMap(({ output }) => output),
    refusals: outcomes.flatMap(({ refusal }) => refusal ?? []),
    failed: outcomes.some(({ failed }) => failed),
  };
}

export const faultsOf = (kernel) =>
  kernel.faults.map(({ rule, location }) => `${rule}:${location?.line}`);

/** What modules printed, without the kernel's own lines. */
export const printed = (kernel) =>
  kernel.dmesg().filter((line) => !/^(livepatch|klpkit):/.test(line));
