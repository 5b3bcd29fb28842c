import { expect, test } from 'vitest';
import { Projects } from '../../packages/cli/src/config/project.ts';
import { KernelModel } from '../../packages/kernel-api/src/index.ts';
import { klpkit, workspace } from '../helpers/cli.ts';
import { CLEAN, LEAKY } from '../helpers/patches.ts';

const load = (files) => new Projects().of(workspace(files).dir);
const json = (config) => ({ 'klpkit.config.json': JSON.stringify(config, null, 2) });
const record = (f) => json({ functions: { f } });
const ts = (text) => ({ 'klpkit.config.ts': text });

test.each([
  [
    json({ rules: {}, ignore: [] }),
    'klpkit.config.json:3: invalid config: ignore: unknown key; did you mean "ignores"?',
  ],
  [
    json({ rules: { x: 'eror' } }),
    'rules.x: must be one of "error", "warning", "off"; did you mean "error"?',
  ],
  [json({ resources: [{ acquire: 'a' }] }), 'resources.0.release: missing'],
  [json({ resources: [{ acquire: 'a', release: 'b', sleep: true }] }), 'did you mean "sleeps"?'],
  [record({ sleep: true }), 'functions.f.sleep: unknown key; did you mean "sleeps"?'],
  [record({ sleeps: 'yes' }), 'functions.f.sleeps: must be one of "gfp", "outside-interrupts"'],
  [record({ failure: 'nul' }), 'did you mean "null"?'],
  [record({ acquires: [{ kind: 'k' }] }), 'functions.f.acquires.0.nature: missing'],
  [record({ acquires: { kind: 'k' } }), 'functions.f.acquires: must be a list'],
  [
    record({ releases: [{ kinds: ['k'], handle: [-1] }] }),
    'releases.0.handle.0: must be the number of an argument, counted from 0',
  ],
  [record({ releases: [{ kinds: ['k'], handle: [{ argument: 0 }] }] }), 'handle.0.field: missing'],
  [record({ releases: [{ kinds: ['k'], handle: 1 }] }), 'must be "none" or a list of arguments'],
  [record({ effect: { does: 'cancle' } }), 'effect.does: must be one of'],
  [record({ effect: { does: 'cancel' } }), 'effect.target: missing'],
  [record({ effect: { does: 'poll', target: 0 } }), 'effect.target: unknown key'],
  [record({ returns: { min: 2, max: 1 } }), 'returns: min must not be over max'],
  [record({ variants: [{ argument: 0, is: 1 }] }), 'variants.0.is: must be a list'],
  [json({ functions: { 'a b': {} } }), 'functions.a b: must be a name that C could have'],
  [json({ constants: { A: true } }), 'constants.A: must be a number or a string'],
  [json({ samples: { f: [1] } }), 'samples.f.0: must be a list of arguments'],
  [json([]), 'invalid config: must be an object'],
  [
    { 'klpkit.config.json': '{\n"rules": {}\n"ignores": [] }' },
    'klpkit.config.json:3:1: invalid config: a "," is missing',
  ],
  [{ 'klpkit.config.json': '{ rules: {} }' }, ':1:3: invalid config: this is not JSON; keys and'],
  [{ 'klpkit.config.json': '{} /* ' }, ':1:4: invalid config: this comment is never closed'],
  [{ 'klpkit.config.json': '{ "ignores": [,] }' }, ':1:15: invalid config: a value is expected'],
  [{ 'klpkit.config.json': '// nothing' }, 'invalid config: a value is expected'],
  [
    { 'klpkit.config.json': '{\n// "ignore": [],\n"ignore": [] }' },
    'json:3: invalid config: ignore:',
  ],
  [json({ rules: { x: ['eror'] } }), 'rules.x.0: must be one of'],
  [json({ rules: { x: ['error', 3] } }), 'rules.x.1: must be an object'],
  [
    json({ rules: { x: ['error', {}, {}] } }),
    'rules.x.2: must be a level and one object of options',
  ],
  [{ ...json({}), ...ts('export default {}') }, 'is a config too'],
  [ts('export const a = 1;'), 'the config has no default export'],
  [ts('\nexport default {;'), 'klpkit.config.ts:2:17: the config'],
  [ts('throw new Error("no");'), 'the config threw while loading: no'],
  [
    json({ plugins: ['klpkit-plugin-gone'] }),
    'cannot find plugin "klpkit-plugin-gone"; install it',
  ],
  [
    { ...json({ plugins: ['./p.ts'] }), 'p.ts': 'throw 1;' },
    'p.ts: plugin "./p.ts" threw while loading',
  ],
  [
    { ...json({ plugins: ['./p.ts'] }), 'p.ts': 'export default {\nname: "p",\nrule: [] };' },
    'p.ts:3: invalid plugin "p": rule: unknown key; did you mean "rules"?',
  ],
  [json({ plugins: [{ name: 'p' }, { name: 'p' }] }), 'two plugins are named "p"'],
])('a bad config is refused with the cause (%#)', async (files, message) => {
  await expect(load(files)).rejects.toThrow(message);
});

test.each(['c', 'typescript'] as const)(
  'a config can say all that a record for %s says',
  async (language) => {
    const model = new KernelModel(language);
    const functions = Object.fromEntries(
      [...model.functions].filter(([name]) => /^\w+$/.test(name)),
    );
    const said = JSON.parse(
      JSON.stringify({ functions, constants: Object.fromEntries(model.constants) }),
    );
    const { plugins } = await load(json(said));
    expect(plugins).toMatchObject([said]);
  },
);

test('plugins load inline, by path and by package name, with no klpkit installed', async () => {
  const { plugins } = await load({
    ...ts(`import { defineConfig } from 'klpkit/sdk';
      import imported from 'imported';
      export default defineConfig({ plugins: [{ name: 'inline' }, 'lib/path.ts', '@acme/named', 'common', imported] });`),
    'lib/path.ts':
      "import { basename } from 'node:path';\nexport default { name: basename(import.meta.url) as string };",
    'node_modules/@acme/named/package.json':
      '{ "type": "module", "exports": { "import": "./main.js" } }',
    'node_modules/@acme/named/main.js':
      "import { definePlugin } from 'klpkit/sdk';\nexport default definePlugin({ name: 'named' });",
    'node_modules/common/index.js': "module.exports = { name: 'common' };",
    'node_modules/imported/package.json': '{ "type": "module", "exports": "./main.js" }',
    'node_modules/imported/main.js': "export default { name: 'imported' };",
  });
  expect(plugins.map(({ name }) => name)).toEqual([
    'inline',
    'path.ts',
    'named',
    'common',
    'imported',
  ]);
});

test('a config reads the same with a byte-order mark, CRLF or UTF-16', async () => {
  const text = '\ufeff{\r\n"profile": "documented"\r\n}';
  for (const files of [
    { 'klpkit.config.json': text },
    ts(Buffer.from(text.replace('{', 'export default {'), 'utf16le')),
  ])
    expect((await load(files)).config).toEqual({ profile: 'documented' });
});

test.each(['json', 'jsonc'])(
  'a .%s config may have comments and trailing commas',
  async (ending) => {
    const text = '// Ours\n{ /* why */ "ignores": ["a//b", "c/*", "*/d",], }';
    const { config } = await load({ [`klpkit.config.${ending}`]: text });
    expect(config).toEqual({ ignores: ['a//b', 'c/*', '*/d'] });
  },
);

test('in JSON, __proto__ is a key like any other', async () => {
  await expect(
    load({ 'klpkit.config.json': '{ "__proto__": { "ignores": ["*"] } }' }),
  ).rejects.toThrow('__proto__: unknown key');
});

test('each patch gets its nearest config, else that of the working folder, unless --config is given', () => {
  const folder = workspace({
    'work/klpkit.config.json':
      '{ "rules": { "resource-leak": "warning" }, "ignores": ["drafts", "*.old.ts"] }',
    'work/deep/a.ts': LEAKY,
    'work/deep/drafts/b.ts': LEAKY,
    'work/deep/c.old.ts': LEAKY,
    'work/deep/own/klpkit.config.json': '{}',
    'work/deep/own/d.ts': LEAKY,
    'elsewhere/e.ts': LEAKY,
    'off.json': '{ "rules": { "resource-leak": "off", "double-release": "off" } }',
  });
  const levels = (...args) =>
    JSON.parse(
      klpkit(['lint', '--format', 'json', ...args], { cwd: folder.path('work/deep') }).stdout,
    ).diagnostics.map(({ file, severity }) => `${file} ${severity}`);
  expect(levels()).toEqual(['a.ts warning', 'own/d.ts error']);
  expect(levels('../../elsewhere')).toEqual([`${folder.path('elsewhere/e.ts')} warning`]);
  expect(levels('own', '--config', '../../off.json')).toEqual([]);
});

test('a level for a misspelt rule is refused', () => {
  const { status, stderr } = workspace({
    ...json({ rules: { 'resource-leek': 'off' } }),
    'p.ts': CLEAN,
  }).klpkit('lint');
  expect(status).toBe(2);
  expect(stderr).toContain(
    'klpkit.config.json:3: invalid config: rules.resource-leek: unknown rule; did you mean "resource-leak"?',
  );
});
