import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { builtinRules, lintFiles, lintUpgrade } from '../../packages/lint/src/index.ts';
import { verify } from '../../packages/runtime/src/index.ts';
import { fixture, klpkit } from '../helpers/cli.ts';

const checkers = {
  lint: (paths) => lintFiles(paths, { rules: builtinRules }),
  'lint --upgrade': (paths) =>
    lintUpgrade(
      paths.map((path) => ({ path, files: [path] })),
      { rules: builtinRules },
    ),
  verify: async (paths) => verify(await Promise.all(paths.map((path) => compile(path)))),
  'verify --upgrade': (paths) => checkers.verify(paths),
};

/** A case with a folder of its own needs the command, which finds its patch and its config. */
async function check(command, set, file) {
  if (/^[^/]+\.\w+$/.test(file))
    return checkers[command](file.split(' ').map((name) => fixture('cases', set, name)));
  return JSON.parse(
    klpkit([command, file, '--format', 'json'], { cwd: fixture('cases', set) }).stdout,
  );
}

function rowsOf(set) {
  const [, ...lines] = readFileSync(fixture('cases', set, 'verdicts.tsv'), 'utf8')
    .trimEnd()
    .split('\n');
  return lines.map((line) => {
    const [file, command, verdict, , rule] = line.split('\t');
    const found = async () => (await check(command, set, file)).diagnostics;
    return { file, command, verdict, rule, found };
  });
}

describe.each(['kernel-api', 'real-habits', 'reports', 'typescript'])('%s', (set) => {
  const rows = rowsOf(set);
  const labelled = (...verdicts) => rows.filter(({ verdict }) => verdicts.includes(verdict));
  const counts =
    (verdict) =>
    ({ severity }) =>
      severity === 'error' || verdict === 'suspect' || verdict === 'quiet';

  test.each(labelled('defect', 'suspect'))(
    '$command $file gives $rule',
    async ({ verdict, rule, found }) => {
      expect((await found()).filter(counts(verdict))).toContainEqual(
        expect.objectContaining({ rule }),
      );
    },
  );

  test.each(labelled('clean', 'quiet'))(
    '$command $file is $verdict',
    async ({ verdict, found }) => {
      expect((await found()).filter(counts(verdict))).toEqual([]);
    },
  );
});
