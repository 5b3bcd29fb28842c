import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { verify } from '../../packages/runtime/src/index.ts';
import { verifyAndReplay } from './check.ts';

const folder = fileURLToPath(new URL('../fixtures/symmetry/', import.meta.url));
const verdicts = readFileSync(`${folder}verdicts.tsv`, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split('\t'));
const CAUSES = {
  'frees-the-wrong-one': 'double-free',
  'positive-errno': 'pre-patch-result',
  'global-saved-twice': 'global-not-restored',
  'lock-kept-on-error': 'lock-held',
  'mutex-across-callbacks': 'lock-held',
  'sleeps-under-spinlock': 'sleep-in-atomic',
};

describe.each(verdicts)('%s is %s', (name, verdict) => {
  test('completely, with scripts that replay', async () => {
    const { rules, complete } = verifyAndReplay(await compile(`${folder}ts/${name}.ts`));
    expect(complete).toBe(true);
    if (verdict === 'clean') expect(rules).toEqual([]);
    else expect(rules).toContain(CAUSES[name] ?? 'leak');
  });

  test('with the same shortest scripts as a search that prunes nothing', async () => {
    const bundle = await compile(`${folder}ts/${name}.ts`);
    const maxDepth = bundle.manifest.objects.length > 1 ? 5 : 7;
    const lengths = (prune) =>
      verify(bundle, { prune, maxDepth })
        .diagnostics.filter(({ script }) => script)
        .map(
          ({ rule, line, script }) =>
            `${rule}:${line} ${script.replace('defer on\n', '').split('\n').length}`,
        )
        .sort();
    expect(lengths(true)).toEqual(lengths(false));
  });
});
