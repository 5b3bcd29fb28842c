// The shipped declarations, as a user's compiler sees them.

import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture, workspace } from '../helpers/cli.ts';
import { patchSource } from '../helpers/patches.ts';
import { linkPackages, STRICT_TSCONFIG, tsc } from '../helpers/project.ts';

function project(files) {
  const folder = workspace({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': STRICT_TSCONFIG,
    ...files,
  });
  linkPackages(folder.dir);
  return folder;
}

const using = (name, code) => `import { ${name} } from 'klpkit/sdk';\n${code}`;

test('every symmetry case, and correct use of the types, passes', () => {
  const { dir, path } = project({
    'runtime.ts': "export * from 'klpkit/runtime';",
    'parameters.ts': using(
      'module_param',
      `export const values: [number, boolean, string] =
      [module_param('a', 1).value, module_param('b', true).value, module_param('c', '').value];`,
    ),
  });
  cpSync(fixture('symmetry/ts'), path('cases'), { recursive: true });
  expect(tsc(dir)).toEqual({ status: 0, output: '' });
});

test('each slip is a type error', () => {
  const slips = {
    misspelt: [patchSource({ callbacks: 'prepatch: () => 0' }), "Did you mean to write 'prePatch'"],
    'async-post': [patchSource({ callbacks: 'async postPatch() {}' }), 'Promise<void>'],
    'async-pre': [patchSource({ callbacks: 'prePatch: async () => 0' }), 'Promise<number>'],
    'no-number': [patchSource({ callbacks: 'prePatch() {}' }), "'() => void' is not assignable"],
    boolean: [patchSource({ callbacks: 'prePatch: () => true' }), "'boolean' is not assignable"],
    parameter: [
      using('module_param', "module_param('n', 1).value = 'x';"),
      "'string' is not assignable",
    ],
    config: [
      using('defineConfig', 'defineConfig({ ignore: [] });'),
      "Did you mean to write 'ignores'",
    ],
    plugin: [
      using('definePlugin', "definePlugin({ name: 'p', transform: () => 1 });"),
      "'number' is not assignable",
    ],
  };
  const files = Object.entries(slips).map(([name, [source]]) => [`${name}.ts`, source]);
  const errors = tsc(project(Object.fromEntries(files)).dir).output.split(/^(?=\S)/m);
  for (const [name, [, message]] of Object.entries(slips))
    expect(
      errors.filter((error) => error.startsWith(`${name}.ts(`)),
      name,
    ).toEqual([expect.stringContaining(message)]);
});
