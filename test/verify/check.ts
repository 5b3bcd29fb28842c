import { expect } from 'vitest';
import { verify } from '../../packages/runtime/src/index.ts';
import { runScript } from '../runtime/sources.ts';

/** Verifies, and checks that each error's script shows that very fault on a new kernel. */
export function verifyAndReplay(bundles, options = {}) {
  const report = verify(bundles, options);
  const errors = report.diagnostics.filter(({ severity }) => severity === 'error');
  for (const { rule, line, script } of errors) {
    const plugins = [...(options.plugins ?? []), { name: 'test', invariants: options.invariants }];
    const { kernel, failed } = runScript(script, [bundles].flat(), {
      modules: options.modules,
      symbols: options.symbols,
      plugins,
    });
    expect(failed, script).toBe(rule === 'load-refused');
    if (failed) continue;
    const replayed = kernel.faults
      .filter((fault) => fault.rule === rule)
      .map(({ location }) => location?.line ?? line);
    expect(replayed, script).toContain(line);
  }
  return { ...report, errors, rules: [...new Set(errors.map(({ rule }) => rule))].sort() };
}
