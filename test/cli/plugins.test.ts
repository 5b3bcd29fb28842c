import { expect, test } from 'vitest';
import { workspace } from '../helpers/cli.ts';
import { CLEAN, patchSource } from '../helpers/patches.ts';

const withPlugin = (parts, patch = CLEAN) =>
  workspace({
    'patch.ts': patch,
    'klpkit.config.js': `export default { plugins: [{ name: 'acme', ${parts} }] };`,
  });
const BOOM = "() { throw new Error('boom'); }";
const rule = (name, check) =>
  `rules: [{ name: '${name}', description: 'd', severity: 'error', check${check} }]`;

test('hooks run in their documented order, and shape the bundle', () => {
  const folder = withPlugin(
    `buildStart: (entries) => console.error('buildStart', entries.length),
    esbuildPlugins: [{ name: 'board', setup(build) {
      build.onStart(() => console.error('esbuild'));
      build.onResolve({ filter: /^board$/ }, () => ({ path: 'name', namespace: 'board' }));
      build.onLoad({ filter: /^/, namespace: 'board' }, () => ({ contents: 'export default "rev2"' }));
    } }],
    transform: async (code) => (console.error('transform'), code.replace('RELEASE', '1.2')),
    checkBundle: ({ manifest, file }) => console.error('checkBundle', manifest.name, require('fs').existsSync(file)),
    buildEnd: ([{ file }]) => console.error('buildEnd', require('fs').existsSync(file))`,
    patchSource({
      imports: ['pr_info'],
      top: "import board from 'board';",
      callbacks: "postPatch() { pr_info('RELEASE on %s', board); }",
    }),
  );
  expect(folder.klpkit('build')).toMatchObject({
    status: 0,
    stderr: 'buildStart 1\nesbuild\ntransform\ncheckBundle fix false\nbuildEnd true\n',
  });
  for (const file of ['patch.ts', 'dist/fix.klp'])
    expect(folder.klpkit('run', file).stdout).toContain('] 1.2 on rev2\n');
});

test.each([
  [`async buildStart${BOOM}`, 'plugin "acme" threw in buildStart: boom'],
  [`transform${BOOM}`, 'plugin "acme" threw in transform: boom'],
  [`checkBundle${BOOM}`, 'plugin "acme" threw in checkBundle: boom'],
  [
    `esbuildPlugins: [{ name: 'e', setup${BOOM} }]`,
    'plugin "acme" threw in esbuild plugin "e": boom',
  ],
  [
    `esbuildPlugins: [{ name: 'e', setup: (b) => b.onLoad({ filter: /./ }, function ${BOOM}) }]`,
    'plugin "acme" threw in esbuild plugin "e": boom',
  ],
  [rule('r', BOOM), 'plugin "acme" threw in rule "r": boom'],
  [
    rule('r', ": () => [{ message: 'm' }]"),
    'plugin "acme" threw in rule "r": each report needs a message and a location',
  ],
  [
    rule('resource-leak', ': () => []'),
    'plugins "klpkit" and "acme" both define rule "resource-leak"',
  ],
  [
    "reporters: [{ name: 'json', format: () => '' }]",
    'plugins "klpkit" and "acme" both define format "json"',
  ],
  ['api: { kfree() {} }', 'and "acme" both define kernel function kfree'],
  ['buildStart: () => new Promise(() => {})', 'a promise never settled'],
])('a build with %s stops and says why', (parts, message) => {
  const folder = withPlugin(parts);
  expect(folder.klpkit('build')).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect(folder.exists('dist')).toBe(false);
});

test('a reporter that throws, and a template that clashes, are named', () => {
  const folder = withPlugin(
    `reporters: [{ name: 'f', format${BOOM} }], templates: [{ name: 'minimal', description: 'd', folder: '.' }]`,
  );
  expect(folder.klpkit('lint', '--format', 'f').stderr).toBe(
    'klpkit: plugin "acme" threw in reporter "f": boom\n',
  );
  expect(folder.klpkit('new', '--list').stderr).toContain('both define template "minimal"');
});

test('a resource pair in JSON teaches lint, run and verify', () => {
  const source = (release) =>
    patchSource({
      imports: ['foo_get', 'foo_put'],
      top: 'let foo;',
      callbacks: `prePatch() { foo = foo_get(); return 0; }, ${release}`,
    });
  const folder = workspace({
    'klpkit.config.json': '{ "resources": [{ "acquire": "foo_get", "release": "foo_put" }] }',
    'good.ts': source('postUnpatch() { foo_put(foo); }'),
    'bad.ts': source(''),
  });
  for (const command of ['lint', 'run', 'verify'])
    expect(
      ['good.ts', 'bad.ts'].map((file) => folder.klpkit(command, file).status),
      command,
    ).toEqual([0, 1]);
});

const UNDER_LOCK = (body, imports) =>
  patchSource({
    imports: ['DEFINE_SPINLOCK', 'spin_lock', 'spin_unlock', ...imports],
    top: "const lock = DEFINE_SPINLOCK('lock');",
    callbacks: `postPatch() { spin_lock(lock); ${body} spin_unlock(lock); }`,
  });

test.each([
  ['*poke(kernel) { return 1; }', 0],
  ["poke(kernel, waits) { if (waits) kernel.mightSleep('poke'); }", 0],
  ["poke(kernel) { kernel.mightSleep('poke'); }", 1],
])('lint calls it an error only if the function surely sleeps: %s', (api, status) => {
  const folder = withPlugin(`api: { ${api} }`, UNDER_LOCK('poke(false);', ['poke']));
  expect(folder.klpkit('lint').status).toBe(status);
});

test('a resource that is keyed on its argument is counted', () => {
  const folder = withPlugin(
    "resources: [{ acquire: 'clock_on', release: 'clock_off', handle: 'argument', failure: 'errno' }]",
    patchSource({
      imports: ['clock_on', 'clock_off'],
      top: 'const clock = {};',
      callbacks:
        'postPatch() { if (clock_on(clock)) return; if (!clock_on(clock)) clock_off(clock); clock_off(clock); }',
    }),
  );
  expect([folder.klpkit('lint').status, folder.klpkit('verify').status]).toEqual([0, 0]);
});

test('a rule can print the patch that it gets, under an id that a newer built-in rule has', () => {
  const folder = withPlugin(
    rule(
      'api-misuse',
      '(patch) { return [{ location: patch.location, message: Object.keys(JSON.parse(JSON.stringify(patch)).findings[0]).join() }]; }',
    ),
    patchSource({ imports: ['kzalloc'], callbacks: 'postPatch() { kzalloc(8); }' }),
  );
  expect(folder.klpkit('lint').stdout).toContain(
    'kind,location,subject,detail,order,callback,notes,message [api-misuse]',
  );
});

test.each(['never-leaves', 'unpatchable-change'])('a plugin may have a rule named %s', (name) => {
  const folder = withPlugin(
    rule(name, "(patch) { return [{ location: patch.location, message: 'ours' }]; }"),
    patchSource({}),
  );
  expect(folder.klpkit('lint').stdout).toContain(`ours [${name}]`);
});
