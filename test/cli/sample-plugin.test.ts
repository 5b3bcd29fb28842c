// The worked plugin, installed as a package in a project that has no other.

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { klpkit, ROOT, workspace } from '../helpers/cli.ts';

const SAMPLE = join(ROOT, 'samples/plugin');
const source = readFileSync(join(SAMPLE, 'patch.ts'), 'utf8');

function project(patch) {
  const folder = workspace({
    'patch.ts': patch,
    'klpkit.config.json': '{ "plugins": ["klpkit-plugin-clk"] }',
  });
  cpSync(join(SAMPLE, 'klpkit-plugin-clk'), folder.path('node_modules/klpkit-plugin-clk'), {
    recursive: true,
  });
  return folder;
}

test('the sample passes lint, build, run and verify', () => {
  const { path } = workspace();
  const inSample = (...args) => klpkit(args, { cwd: SAMPLE });
  expect(inSample('build', '--max-warnings', '0', '-o', path()).status).toBe(0);
  expect(inSample('run', path('clk_uart_fix.klp'))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/48000000 Hz[^]*24000000 Hz/),
  });
  expect(JSON.parse(inSample('verify', '--format', 'json').stdout)).toMatchObject({
    diagnostics: [],
    complete: true,
  });
});

test('its one resource declaration makes a leak an error everywhere', () => {
  const folder = project(source.replace('clk_put(clock);', ''));
  for (const command of ['lint', 'build', 'run', 'verify']) {
    const { status, stdout, stderr } = folder.klpkit(command, 'patch.ts');
    expect(status, command).toBe(1);
    expect(stdout + stderr).toMatch(/^patch\.ts:14:\d+: error: .*clock/m);
  }
});

test('its rule reports through its reporter, and explains itself', () => {
  const folder = project(
    source.replace('originalRate = clk_get_rate(clock);', 'clk_set_rate(clock, 1);'),
  );
  expect(folder.klpkit('lint', '--format', 'tsv').stdout).toBe(
    '"patch.ts"\t16\terror\tclk-rate-in-pre-patch\n',
  );
  expect(folder.klpkit('lint', '--explain', 'clk-rate-in-pre-patch').stdout).toContain(
    'assume the old rate',
  );
});

test('its build hook refuses a bundle, and its invariant is a fault', () => {
  const folder = project(source.replace('clk_uart_fix', 'uart_fix'));
  expect(folder.klpkit('build')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('plugin "clk" refuses the bundle'),
  });
  expect(folder.script('modprobe board_uart\nset uart_baud 9000000')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('uart_baud is 9000000'),
  });
});

test('its template scaffolds a patch that builds', () => {
  const folder = project(source);
  expect(folder.klpkit('new', 'spi', '--template', 'clk').status).toBe(0);
  expect(folder.klpkit('build', 'spi').stdout).toContain('Wrote dist/clk_spi.klp');
});
