// The correct example on a rule's page is what its help says to write.
import { expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { builtinRules } from '../../packages/lint/src/index.ts';
import { verify } from '../../packages/runtime/src/index.ts';
import { workspace } from '../helpers/cli.ts';
import { lintTree } from '../lint/harness.ts';
import { examplesOf } from '../lint/rule-examples.ts';
import { errorsOf } from './harness.ts';

async function errorsOfBoth(files: Record<string, string>) {
  const folder = workspace(files);
  const bundles = await Promise.all(Object.keys(files).map((name) => compile(folder.path(name))));
  return [...errorsOf(await lintTree(files, {}, bundles.length > 1)), ...errorsOf(verify(bundles))];
}

const inTypeScript = (rule: string) =>
  examplesOf(rule, 'Correct').filter((files) => Object.keys(files)[0].endsWith('.ts'));

test.each(builtinRules.flatMap(({ name }) => inTypeScript(name).map((files) => ({ name, files }))))(
  'the advice of $name passes lint and verify',
  async ({ files }) => expect(await errorsOfBoth(files)).toEqual([]),
);

test.each(['pending-work', 'cumulative-without-state'])(
  'the advice of %s survives a replace',
  async (rule) => {
    const source = inTypeScript(rule)[0]['patch.ts'].replace('replace: true,', '');
    const version = (name: string) =>
      source.replace(/name: '\w+',/, `name: '${name}', replace: true,`);
    expect(await errorsOfBoth({ 'v1.ts': version('v1'), 'v2.ts': version('v2') })).toEqual([]);
  },
);
