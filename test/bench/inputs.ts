import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const range = (length: number) => Array.from({ length }, (_, index) => index);

export function symmetryCases(root: string): { name: string; clean: boolean; source: string }[] {
  const folder = join(root, 'test/fixtures/symmetry');
  const rows = readFileSync(join(folder, 'verdicts.tsv'), 'utf8').trim().split('\n').slice(1);
  return rows.map((row) => {
    const [name, verdict] = row.split('\t');
    return {
      name,
      clean: verdict === 'clean',
      source: readFileSync(join(folder, 'ts', `${name}.ts`), 'utf8'),
    };
  });
}

/** The clean cases in turn, each copy under a name of its own. */
export function manyPatches(root: string, count: number): Record<string, string> {
  const clean = symmetryCases(root).filter((each) => each.clean);
  const copy = (index: number) =>
    clean[index % clean.length].source.replace(/name: '/, `name: 'p${index}_`);
  return Object.fromEntries(range(count).map((index) => [`p${index}.ts`, copy(index)]));
}

/** A cumulative patch of vmlinux and two modules, with a buffer in a system state and a fallible pre-patch for each. */
export function threeObjects(name: string): string {
  const objects = [
    ['vmlinux', 'cmdline_proc_show'],
    ['virtio_net', 'start_xmit'],
    ['ext4', 'ext4_sync_file'],
  ];
  return `import { definePatch, ENOMEM, kfree, klp_get_prev_state, klp_get_state, kzalloc } from 'klpkit/sdk';
const scratch = () => ({
  prePatch() { const p = kzalloc(8); if (!p) return -ENOMEM; kfree(p); return 0; },
  postPatch() {}, preUnpatch() {}, postUnpatch() {},
});
const handedOver = {
  prePatch() { return (klp_get_state(1)!.data = klp_get_prev_state(1)?.data ?? kzalloc(8)) ? 0 : -ENOMEM; },
  postUnpatch() { if (!klp_get_prev_state(1)) kfree(klp_get_state(1)!.data); },
};
export default definePatch({ name: '${name}', replace: true, states: [{ id: 1, version: 1 }], objects: [
${objects.map(([object, fn], index) => `  { name: '${object}', funcs: [{ oldName: '${fn}', newFunc: () => 0 }], callbacks: ${index ? 'scratch()' : 'handedOver'} },`).join('\n')}
] });
`;
}

/** Whole scenarios of the random traces, repeated until there are this many steps. */
export function longTrace(root: string, steps: number): string {
  const scenarios = readFileSync(join(root, 'test/fixtures/traces/random.jsonl'), 'utf8')
    .trim()
    .split('\n');
  const lines: string[] = [];
  for (let total = 0; total < steps;) {
    lines.push(scenarios[lines.length % scenarios.length]);
    total += JSON.parse(lines.at(-1)!).steps.length;
  }
  return `${lines.join('\n')}\n`;
}

/** Every task sleeps in the patched function, so each one blocks the transition. */
export function manyTasks(count: number): Record<string, string> {
  return {
    'busy.ts': `import { defineModule, msleep } from 'klpkit/sdk';\nexport default defineModule({ name: 'busy', functions: { nap: () => msleep(2500) } });`,
    'patch.ts': `import { definePatch } from 'klpkit/sdk';\nexport default definePatch({ name: 'fix', objects: [{ name: 'busy', funcs: [{ oldName: 'nap', newFunc: () => 0 }] }] });`,
    script: [
      'insmod busy.ts',
      ...range(count).map((index) => `spawn t${index} nap`),
      'insmod patch.ts',
      'wait',
      'dmesg | tail -1',
      '',
    ].join('\n'),
  };
}

export function manyFunctions(count: number): Record<string, string> {
  const list = (entry: (index: number) => string) => range(count).map(entry).join(',\n');
  return {
    'big.ts': `import { defineModule } from 'klpkit/sdk';\nexport default defineModule({ name: 'big', functions: {\n${list((index) => `f${index}: () => 0`)} } });`,
    'patch.ts': `import { definePatch } from 'klpkit/sdk';\nexport default definePatch({ name: 'fix', objects: [{ name: 'big', funcs: [\n${list((index) => `{ oldName: 'f${index}', newFunc: () => ${index} }`)}] }] });`,
  };
}
