import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fixture } from '../helpers/cli.ts';
import { expectReplay, KERNEL, rowsOf, verify, WORKLOAD } from './harness.ts';

const folder = fixture('symmetry', 'c');

/** The fault of each defect, and a word of its line. */
const FAULTS = {
  'alloc-never-freed': ['leak', 'kzalloc'],
  'freed-in-pre-unpatch': ['leak', 'kzalloc'],
  'post-patch-freed-late': ['leak', 'kzalloc'],
  'error-path-leak': ['leak', 'kzalloc'],
  'frees-the-wrong-one': ['double-free', 'kfree'],
  'positive-errno': ['pre-patch-result', '{'],
  'global-saved-twice': ['global-not-restored', 'console_loglevel'],
  'lock-kept-on-error': ['lock-held', 'mutex_lock'],
  'sleeps-under-spinlock': ['sleep-in-atomic', 'mutex_lock'],
  'half-bracket': ['leak', 'down'],
  'mutex-across-callbacks': ['lock-held', 'mutex_lock'],
  'shadow-never-freed': ['leak', 'klp_shadow_get_or_alloc'],
  'shadow-freed-too-early': ['leak', 'klp_shadow_get_or_alloc'],
  'rcu-callback-outlives': ['leak', 'call_rcu'],
  'released-by-other-object': ['leak', 'kzalloc'],
  'one-slot-two-objects': ['leak', 'kzalloc'],
};

// DEFINE_SEMAPHORE has had a count since Linux 6.4.
const compiles = ([name]) =>
  !KERNEL.release.startsWith('6.1.') ||
  !readFileSync(join(folder, `${name}.c`), 'utf8').includes('DEFINE_SEMAPHORE');
const cases = rowsOf(fixture('symmetry', 'verdicts.tsv')).filter(compiles);
let report;

beforeAll(() => {
  report = verify([...WORKLOAD, ...cases.map(([name]) => `${name}.c`)], folder);
});

test('every search is complete, and that of a clean case reaches the replacement', () => {
  expect(report.searches.map(({ complete }) => complete)).toEqual(cases.map(() => true));
  const clean = report.searches.filter((_, index) => cases[index][1] === 'clean');
  expect(clean.flatMap(({ notExercised }) => notExercised)).toEqual([]);
});

test.each(cases)('%s is %s', (name, verdict) => {
  const errors = report.errors.filter(({ file }) => basename(file) === `${name}.c`);
  if (verdict === 'clean') return expect(errors).toEqual([]);
  const [rule, word] = FAULTS[name];
  const found = errors.find((error) => error.rule === rule);
  expect(readFileSync(join(folder, `${name}.c`), 'utf8').split('\n')[found.line - 1]).toContain(
    word,
  );
  expectReplay(found, folder);
});
