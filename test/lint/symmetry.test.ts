import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { builtinRules, lintFiles } from '../../packages/lint/src/index.ts';

const folder = fileURLToPath(new URL('../fixtures/symmetry/', import.meta.url));
const verdicts = readFileSync(`${folder}verdicts.tsv`, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split('\t'));

/** For each defect, a pattern for each error that it must get. */
const CAUSES: Record<string, RegExp[]> = {
  'alloc-never-freed': [/`buf` leaks.*never freed/],
  'freed-in-pre-unpatch': [/leaks.*reversed or cancelled enable skips pre-unpatch/],
  'post-patch-freed-late': [/leaks: post-patch runs twice.*enable, disable, reverse the disable/],
  'error-path-leak': [/`buf` leaks: pre-patch fails.*no post-unpatch/],
  'frees-the-wrong-one': [/`table` leaks/, /`buf` is freed twice/],
  'positive-errno': [/positive errno/],
  'global-saved-twice': [/reversed disable.*patched value was saved over the original/],
  'lock-kept-on-error': [/mutex `lock` is still held.*kzalloc fails/],
  'sleeps-under-spinlock': [/`mutex_lock` may sleep.*spinlock `slock`/],
  'half-bracket': [/semaphore `gate` leaks.*released twice.*reverse the enable/],
  'mutex-across-callbacks': [/mutex `lock` is still held.*another task/],
  'shadow-never-freed': [/Shadow variable 7 leaks.*never freed/],
  'shadow-freed-too-early': [/Shadow variable 7 leaks.*allocated again.*after pre-unpatch/],
  'rcu-callback-outlives': [/RCU callback `later`.*removed module/],
  'released-by-other-object': [
    /leaks.*virtio_net's post-unpatch, which runs only if that module is loaded/,
  ],
  'one-slot-two-objects': [/two objects share `buf`.*overwrites/],
};

test.each(verdicts)('%s is %s', async (name, verdict) => {
  const { diagnostics, patches } = await lintFiles([`${folder}ts/${name}.ts`], {
    rules: builtinRules,
  });
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  expect(patches.map((patch) => patch.name)).toEqual([name.replaceAll('-', '_')]);
  expect(errors.map(({ message }) => message)).toEqual(
    verdict === 'clean' ? [] : CAUSES[name].map((cause) => expect.stringMatching(cause)),
  );
  expect(diagnostics.filter(({ rule }) => rule === 'not-followed')).toEqual([]);
  for (const error of errors) expect(error.help).toBeTruthy();
});
