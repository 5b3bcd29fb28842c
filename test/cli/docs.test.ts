import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { klpkit, ROOT, workspace } from '../helpers/cli.ts';
import { blocksOf, runExamples, shellIn } from '../helpers/docs.ts';
import { CLEAN } from '../helpers/patches.ts';
import { execute, linkPackages, STRICT_TSCONFIG, tsc } from '../helpers/project.ts';

test.each(['commands', 'bundle-format', 'ci'])('the examples of %s.md', (page) => {
  runExamples(`docs/${page}.md`);
});

const tsconfig = (more) => JSON.stringify({ ...JSON.parse(STRICT_TSCONFIG), ...more });

test('the examples of plugins.md run and type-check, and its test passes', () => {
  const folder = runExamples('docs/plugins.md');
  folder.write({
    'tsconfig.json': tsconfig({ exclude: ['*.test.ts', 'node_modules'] }),
    'package.json': '{"type":"module"}',
  });
  linkPackages(folder.dir);
  expect(tsc(folder.dir)).toEqual({ status: 0, output: '' });
  expect(
    execute(process.execPath, ['node_modules/vitest/vitest.mjs', 'run'], { cwd: folder.dir }),
  ).toMatchObject({
    status: 0,
    output: expect.stringContaining('1 passed'),
  });
});

test("a package's types and a config's reach tsc as plugins.md says", () => {
  const file = (name) => blocksOf('docs/plugins.md').find(({ title }) => title === name).body;
  const folder = workspace({
    'package.json': '{"type":"module"}',
    'src/patch.ts': `${file('patch.ts')}export { FAN_MAX } from 'klpkit/sdk';`,
    'plugins.d.ts': "import 'gpio';",
    'kernel.d.ts': file('kernel.d.ts'),
    'node_modules/gpio/package.json': '{ "type": "module", "exports": "./gpio.ts" }',
    'node_modules/gpio/gpio.ts': file('gpio.ts'),
    'tsconfig.json': tsconfig({ include: ['src'] }),
  });
  linkPackages(folder.dir);
  expect(tsc(folder.dir).output).toMatch(/gpio_request[^]*FAN_MAX/);
  folder.write({
    'tsconfig.json': tsconfig({ include: ['src', '*.d.ts'] }),
  });
  expect(tsc(folder.dir)).toEqual({ status: 0, output: '' });
});

test('the workflow steps of ci.md pass on a good patch', () => {
  const shell = shellIn(workspace({ 'patch.ts': CLEAN }));
  const lines = blocksOf('docs/ci.md').flatMap(({ body }) => body.match(/(?<=run: npx ).*/g) ?? []);
  expect(lines.map((line) => shell(line).status)).toEqual([0, 0, 0, 0]);
});

test('each command has examples in its help, and commands.md has each command and flag', () => {
  const page = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8');
  const commands = klpkit(['--help']).stdout.match(/(?<=^ {2}klpkit )\w+/gm);
  expect(commands).toContain('lint');
  for (const command of commands.filter((name) => name !== 'completion')) {
    const help = klpkit([command, '--help']).stdout;
    expect(help).toContain(`Examples:\n  klpkit ${command}`);
    expect(page).toContain(`\`${command}`);
    for (const flag of help.match(/--(?!version)[a-z-]+/g)) expect(page).toContain(flag);
  }
});
