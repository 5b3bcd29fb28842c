import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { builtinRules, lintFiles } from '../../packages/lint/src/index.ts';
import { verify } from '../../packages/runtime/src/index.ts';
import { fixture, klpkit } from '../helpers/cli.ts';

const checkers = {
  lint: (path) => lintFiles([path], { rules: builtinRules }),
  verify: async (path) => verify(await compile(path)),
};

/** A case with a folder of its own needs the command, which finds its patch and its config. */
async function check(command, set, file) {
  if (/^[^/]+\.\w+$/.test(file)) return checkers[command](fixture('cases', set, file));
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

describe.each(['kernel-api', 'real-habits', 'typescript'])('%s', (set) => {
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
