import { InputError, lint } from 'klpkit/runtime';
import { defineRule } from 'klpkit/sdk';
import { expect, test } from 'vitest';
import { workspace } from '../helpers/cli.ts';
import { CLEAN, LEAKY } from '../helpers/patches.ts';

const DEFAULTS = { limit: 1, names: ['a'], strict: false, extra: {}, any: [] };
const echo = defineRule({
  name: 'echo',
  description: 'Says its options.',
  severity: 'warning',
  options: DEFAULTS,
  check: ({ location }, options) => [{ location, message: JSON.stringify(options) }],
});
const plugins = [{ name: 'p', rules: [echo] }];
const lintWith = (rules) => lint('patch.ts', { text: CLEAN, plugins, rules });

test.each([
  [undefined, 'warning', {}],
  [['error'], 'error', {}],
  [['error', { limit: 0, any: [1, 'b'] }], 'error', { limit: 0, any: [1, 'b'] }],
])('%j is laid over the defaults', async (setting, severity, changed) => {
  const message = JSON.stringify({ ...DEFAULTS, ...changed });
  expect(await lintWith(setting && { echo: setting })).toMatchObject({
    complete: true,
    diagnostics: [{ rule: 'echo', file: 'patch.ts', severity, message }],
  });
});

test('a rule with options can be off', async () => {
  expect((await lintWith({ echo: ['off', { limit: 2 }] })).diagnostics).toEqual([]);
});

test.each([
  [{ echo: ['error', { limt: 2 }] }, 'rules.echo.limt: unknown key; did you mean "limit"?'],
  [{ echo: ['error', { limit: '2' }] }, 'rules.echo.limit: must be a number'],
  [{ echo: ['error', { limit: undefined }] }, 'rules.echo.limit: must be a number'],
  [{ echo: ['error', { names: 'a' }] }, 'rules.echo.names: must be a list'],
  [{ echo: ['error', { names: [1] }] }, 'rules.echo.names.0: must be a string'],
  [{ echo: ['error', { extra: [] }] }, 'rules.echo.extra: must be an object'],
  [{ 'resource-leak': ['error', { a: 1 }] }, 'rules.resource-leak.a: this rule takes no options'],
  [{ ecko: 'error' }, 'unknown rule; did you mean "echo"?'],
])('%j is refused', async (rules, cause) => {
  await expect(lintWith(rules)).rejects.toThrow(cause);
});

test('lint gives what the command prints, and reads no config', async () => {
  const folder = workspace({ 'a/patch.ts': LEAKY, 'b/klpkit.config.json': '{}' });
  const printed = folder.klpkit('lint', 'a', '--format', 'json').stdout;
  folder.write({ 'a/klpkit.config.json': '{ "rules": { "resource-leak": "off" } }' });
  const result = await lint(new URL(`file://${folder.path('a/patch.ts')}`));
  expect(JSON.parse(JSON.stringify(result).replaceAll(`${folder.dir}/`, ''))).toEqual(
    JSON.parse(printed),
  );
});

test.each([
  ['a.ts', { text: 'export const a = 1;' }, 'a.ts: holds no patch'],
  ['gone.ts', {}, 'gone.ts: cannot read'],
  ['a.ts', { text: CLEAN, plugins: [echo] }, 'invalid plugin "echo"'],
])('lint refuses %s with %j', async (file, options, cause) => {
  const error = await lint(file, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(cause);
});

test('lint() names an argument of the wrong kind', async () => {
  await expect(lint({ text: '' })).rejects.toThrow('source goes in the option "text"');
  await expect(lint('a.ts', { text: Buffer.from('') })).rejects.toThrow('must be a string');
});
