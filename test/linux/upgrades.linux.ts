import { expect, test } from 'vitest';
import { fixture } from '../helpers/cli.ts';
import { expectReplay, rowsOf, verify, WORKLOAD } from './harness.ts';

const folder = fixture('cases', 'reports');
const pairs = rowsOf(`${folder}/verdicts.tsv`).filter(
  ([, command]) => command === 'lint --upgrade',
);

/** By the newer version, or the older where that is the one at fault. */
const FAULTS = {
  'timeout-in-static-v2.c': 'global-not-restored',
  'notifier-in-callbacks-v1.c': 'leak',
  'barrier-in-post-unpatch-v1.c': 'leak',
  'reads-undeclared-v2.c': 'leak',
  'tally-always-freed-v2.c': 'oops',
  'tally-wider-v2.c': 'missing-field',
};

test.each(pairs.map(([files, , verdict]) => [files, verdict]))('%s is %s', (files, verdict) => {
  const [older, newer] = files.split(' ');
  const { errors, complete, searches } = verify([...WORKLOAD, '--upgrade', older, newer], folder);
  expect(complete).toBe(true);
  expect(searches[0].upgrades).toMatchObject([{ keeps: ['vmlinux:cmdline_proc_show'] }]);
  if (verdict === 'clean') return expect(errors).toEqual([]);
  expect(errors[0].rule).toBe(FAULTS[newer] ?? FAULTS[older]);
  expectReplay(errors[0], folder);
});
