import { expect, test } from 'vitest';
import { lowerC } from '../../packages/lint/src/c/index.ts';
import { diskHost } from '../../packages/lint/src/source-host.ts';
import { added, fileDiff, hunk } from './lint.ts';

async function changedBy(diff: string) {
  const names = [];
  for await (const { program } of lowerC(['/fix.patch'], { ...diskHost, readText: () => diff }))
    names.push(...(program?.changedFunctions ?? []));
  return names;
}

const EDIT = ' \tlock();\n-\tn = 1;\n+\tn = 2;\n \tunlock();';
const inFork = (...hunks: string[]) => changedBy(fileDiff('kernel/fork.c', ...hunks));

test('a function goes by its object, or by its path where that is not known', async () => {
  const edit = hunk(10, EDIT, 'static int tune(void)');
  const paths = ['kernel/fork.c', 'fs/xfs/xfs_log.c', 'drivers/misc/gauge.c'];
  expect(await changedBy(paths.map((path) => fileDiff(path, edit)).join(''))).toEqual([
    'vmlinux:tune',
    'xfs:tune',
    'drivers/misc/gauge.c:tune',
  ]);
});

test.each([
  ['shown whole', [hunk(10, ` int tune(void)\n {\n${EDIT}\n }`, 'int other(void)')], 'tune'],
  ['in two hunks', [hunk(10, EDIT, 'int tune(void)'), hunk(30, EDIT, 'int tune(void)')], 'tune'],
  ['that only loses a line', [hunk(10, ' \ta();\n-\tb();', 'int tune(void)')], 'tune'],
  ['without context', [hunk(10, '+\tb();', 'int tune(void)')], 'tune'],
  ['that is a system call', [hunk(10, EDIT, 'SYSCALL_DEFINE1(tune, int, n)')], 'sys_tune'],
  ['under a label', [hunk(10, `${EDIT}\n }\n EXPORT_SYMBOL(tune);`, 'out:')], 'tune'],
  ['that returns a struct', [hunk(10, EDIT, 'struct gauge *tune(void)')], 'tune'],
])('a function %s is listed', async (_, hunks, name) => {
  expect(await inFork(...hunks)).toEqual([`vmlinux:${name}`]);
});

test.each([
  ['a new function', ` \treturn 0;\n }\n${added('int fresh(void)\n{\n\treturn 1;\n}')}`],
  ['a new function that takes over a brace', ' \ta();\n+}\n+void fresh(void)\n+{\n+\tb();\n }'],
  ['a deleted function', ' }\n-void gone(void)\n-{\n-}'],
  ['a comment and spaces', '-\tn=1;\n+\tn = 1; /* one */'],
  ['an __init function', ` }\n static int __init setup(void)\n {\n${EDIT}\n }`],
  ['the inside of a macro', ' \ta(); \\\n-\tb(); \\\n+\tc(); \\\n \t} while (0)'],
  ['a prototype', ' \tint a,\n-\tint b);\n+\tlong b);'],
])('%s is not', async (_, body) => {
  expect(await inFork(hunk(10, body, 'int tune(void)'))).toEqual([]);
});

test('of a series, only the result counts', async () => {
  const undo = ' \tlock();\n-\tn = 2;\n+\tn = 1;\n \tunlock();';
  const series = [
    hunk(10, EDIT, 'int tune(void)'),
    hunk(10, undo, 'int tune(void)'),
    hunk(40, ` }\n${added('void fresh(void)\n{\n\tlock();\n\tn = 1;\n\tunlock();\n}')}`),
    hunk(43, EDIT, 'void fresh(void)'),
    hunk(90, ' \ta();\n+\tb();', 'int kept(void)'),
  ];
  expect(await changedBy(series.map((one) => fileDiff('mm/gauge.c', one)).join(''))).toEqual([
    'vmlinux:kept',
  ]);
});
