import { basename, join } from 'node:path';
import type { LintRule } from 'klpkit/sdk';
import { describe, expect, test } from 'vitest';
import { KernelModel } from '../../packages/kernel-api/src/index.ts';
import { builtinRules, lintFiles, withUnsavedText } from '../../packages/lint/src/index.ts';
import { lowerTypeScript } from '../../packages/lint/src/ts/index.ts';
import { workspace } from '../helpers/cli.ts';
import { lintCode, lintTree, patchOf } from './harness.ts';

const LEAK = 'function postPatch() { a = kzalloc(8); }';
const SDK = "from 'klpkit/sdk';";

async function reported(files: Record<string, string | Uint8Array>) {
  const { diagnostics } = await lintTree(files);
  return diagnostics.map(({ file, line, rule }) => `${basename(file)}:${line} ${rule}`);
}

describe('names are resolved through their declarations', () => {
  const pool = `import { kzalloc as take, kfree } ${SDK}
    export let buf = null;
    export function open() { buf = take(8); return buf ? 0 : -12; }
    export default function () { kfree(buf); }`;
  const entry = (imports: string, callbacks: string) =>
    `import * as sdk ${SDK} ${imports}
    export default sdk.definePatch({ name: 'p', objects: [{ name: 'vmlinux', funcs: [], callbacks: { ${callbacks} } }] });`;
  const helpers = {
    'lib/pool.ts': pool,
    'lib/index.ts': `export * from './pool.js'; export { default as close } from './pool'; export * as pool from './pool.ts'; export * from './kernel.ts';`,
    'lib/kernel.ts': `export * ${SDK} export { kfree as drop } ${SDK} export * from './index.ts';`,
  };

  test.each([
    ["import close, { open } from './lib/pool.ts';", 'open', 'close'],
    ["import { open as up, close as down } from './lib';", 'up', 'down'],
    ["import * as lib from './lib/index.js';", 'lib.pool.open', '() => lib.kfree(lib.buf)'],
    ["import { open, buf, drop } from './lib';", 'open', '() => drop(buf)'],
    ["import { open, buf } from './lib'; const { kfree: give } = sdk;", 'open', '() => give(buf)'],
  ])('%s', async (imports, take, give) => {
    const lint = (callbacks: string) =>
      reported({ ...helpers, 'patch.ts': entry(imports, callbacks) });
    expect(await lint(`prePatch: ${take}, postUnpatch: ${give}`)).toEqual([]);
    expect(await lint(`prePatch: ${take}, preUnpatch: ${give}`)).toEqual([
      'pool.ts:3 resource-leak',
    ]);
  });

  test("a function of the patch is not the kernel's for having its name", async () => {
    const own = entry(
      "import { open, buf } from './lib'; function kfree(_) {}",
      'prePatch: open, postUnpatch: () => kfree(buf)',
    );
    expect(await reported({ ...helpers, 'patch.ts': own })).toEqual(['pool.ts:3 resource-leak']);
  });

  test("two patches get their own copy of a helper's state, and one report of its fault", async () => {
    const patch = entry("import { open } from './lib';", 'prePatch: open');
    const { diagnostics, patches } = await lintTree({ ...helpers, 'a.ts': patch, 'b.ts': patch });
    expect([diagnostics.length, patches.length]).toEqual([1, 2]);
  });

  test('a JSON file is data', async () => {
    const patch = patchOf(
      "import ids from './ids.json'; function show(m) { klp_shadow_get_or_alloc(m, 7, {}); } function exit() { klp_shadow_free_all(ids.own); }",
    );
    expect(await reported({ 'ids.json': '{ "own": 7 }', 'patch.ts': patch })).toEqual([]);
  });
});

test('each place has a range, which of a long node is its head', () => {
  const text = `import { definePatch } ${SDK}
    class Pool { take(size: number) {
      for (const n of [1, 2]) {
        this.all[n] = sdk.kzalloc(size);
      }
    } }
    export default definePatch({
      init: (a) => {
        return -12;
      },
    });`;
  const [unit] = lowerTypeScript(
    ['/p.ts'],
    withUnsavedText([['/p.ts', text]]),
    new KernelModel('typescript'),
  );
  const covered = new Set<string>();
  JSON.stringify(unit.program.setup, (key, value) => {
    if (key !== 'at') return value;
    expect(value).toMatchObject({ endLine: value.line, endColumn: expect.any(Number) });
    covered.add(text.split('\n')[value.line - 1].slice(value.column - 1, value.endColumn - 1));
    return undefined;
  });
  expect([...covered]).toEqual(
    expect.arrayContaining([
      'class Pool',
      'take',
      'for (const n of [1, 2])',
      'this.all[n]',
      'kzalloc',
      '(a) =>',
      'return -12;',
      '{',
    ]),
  );
});

describe('unsaved text', () => {
  const helper = (code: string) =>
    `import { kzalloc } ${SDK}\r\nexport function take() { ${code} }`;

  test('stands in for the disk, in a patch and in what it imports', async () => {
    const { path } = workspace({ 'patch.ts': 'const = ;', 'helper.ts': helper('') });
    const host = withUnsavedText([
      [
        path('patch.ts'),
        patchOf("import { take } from './helper'; function postPatch() { take(); }"),
      ],
      [path('helper.ts'), helper('kzalloc(8);')],
    ]);
    const { diagnostics } = await lintFiles([path('patch.ts')], { rules: builtinRules, host });
    expect(diagnostics).toMatchObject([
      { rule: 'resource-leak', file: path('helper.ts'), line: 2 },
    ]);
  });

  test('needs no file or folder at all', async () => {
    const { dir } = workspace({});
    const path = (name: string) => join(dir, 'never', 'saved', name);
    const host = withUnsavedText([
      [path('patch.ts'), patchOf("import { take } from '@lib'; function postPatch() { take(); }")],
      [path('tsconfig.json'), '{ "compilerOptions": { "paths": { "@lib": ["./lib"] } } }'],
      [path('lib/index.ts'), helper('kzalloc(8);')],
    ]);
    const { diagnostics } = await lintFiles([path('patch.ts')], { rules: builtinRules, host });
    expect(diagnostics).toMatchObject([{ rule: 'resource-leak', file: path('lib/index.ts') }]);
  });
});

describe('which files hold a patch', () => {
  test('helpers, tests and modules do not', async () => {
    const { patches, diagnostics } = await lintTree({
      'patch.ts': patchOf(''),
      'patch.test.ts': `import patch from './patch.ts'; import { definePatch } ${SDK} test('x', () => definePatch(patch));`,
      'module.ts': `import { defineModule } ${SDK} export default defineModule({ name: 'm' });`,
      'broken.ts': 'const = ;',
      'types.d.ts': 'declare function definePatch(): void;',
    });
    expect(patches.map(({ file }) => basename(file))).toEqual(['patch.ts']);
    expect(diagnostics).toEqual([]);
  });

  test('the export of a factory in another file does', async () => {
    const { patches, diagnostics, dependencies } = await lintTree({
      'make.ts': `import { definePatch, kzalloc } ${SDK}
        export const make = (name) => definePatch({ name, objects: [{ name: 'vmlinux', funcs: [], callbacks: { postPatch() { kzalloc(8); } } }] });`,
      'entry.ts':
        "import { make } from './make.ts'; const patch = make('made'); export { patch as default };",
    });
    expect(patches.map(({ file, name }) => [basename(file), name])).toEqual([['entry.ts', 'made']]);
    expect(diagnostics.map(({ rule }) => rule)).toEqual(['resource-leak']);
    expect(dependencies.map((file) => basename(file))).toEqual(['make.ts', 'entry.ts']);
  });

  test('a patch that something unknown makes is not passed over', async () => {
    const patch = `import { definePatch } ${SDK} import { lazily } from 'tools'; export default lazily(() => definePatch({ name: 'p', objects: [] }));`;
    expect(await reported({ 'patch.ts': patch })).toEqual(['patch.ts:1 not-followed']);
  });

  test('a patch whose top-level code throws is not passed over', async () => {
    expect(await reported({ 'patch.ts': patchOf('throw new Error("x");') })).toEqual([
      'patch.ts:3 not-followed',
    ]);
  });
});

describe('a patch with no definePatch()', () => {
  const DEFINITION = `{ name: 'p', objects: [{ name: 'vmlinux', funcs: [], callbacks: { postPatch() { kzalloc(8); } } }] }`;
  const TOP = `import { kzalloc, type PatchDefinition } ${SDK}`;
  const found = async (files: Record<string, string>) =>
    (await lintTree(files)).patches.map(({ file }) => basename(file));

  test.each([
    `export default ${DEFINITION} satisfies PatchDefinition;`,
    `const patch: PatchDefinition = ${DEFINITION}; export { patch as default };`,
    `const make = (): PatchDefinition => (${DEFINITION}); export default make();`,
    `export default Object.freeze(${DEFINITION}) as PatchDefinition;`,
  ])('%s', async (code) => {
    expect(await reported({ 'patch.ts': `${TOP} ${code}` })).toEqual(['patch.ts:1 resource-leak']);
  });

  test('may have no type, or come from a builder in a package', async () => {
    expect(
      await found({
        'plain.js': "export default { name: 'p', objects: [{ name: 'vmlinux', funcs: [] }] };",
        'built.ts': "import { Builder } from 'kit'; export default new Builder().build();",
        'node_modules/kit/index.js': `import { kzalloc } ${SDK} export class Builder { build() { return ${DEFINITION}; } }`,
      }),
    ).toEqual(['plain.js', 'built.ts']);
  });

  test('is not what another patch is made of, nor a part of one, nor a plugin', async () => {
    expect(
      await found({
        'definition.ts': `${TOP} export default ${DEFINITION} satisfies PatchDefinition;`,
        'patch.ts': `import { definePatch } ${SDK} import it from './definition'; export default definePatch(it);`,
        'named.ts': `import { definePatch, kzalloc } ${SDK} export const patch = definePatch(${DEFINITION});`,
        'index.ts': "export { patch as default } from './named';",
        'part.ts': `${TOP} export default { objects: [] } satisfies Partial<PatchDefinition>;`,
        'plugin.ts': `import { definePlugin } ${SDK} const count = ({ objects }) => objects[0].funcs.length;\nexport default definePlugin({ name: 'p', count });`,
        'app.ts': "import start from 'framework'; export default start();",
        'node_modules/framework/index.js':
          'const table = { objects: [], funcs: [] }; export default function () { return eval("1"); }',
        'harness.ts': "import { compile } from 'klpkit/runtime'; export default eval(compile);",
        'node_modules/klpkit/runtime.js': "export const compile = 'klpkit: no definePatch()';",
      }),
    ).toEqual(['patch.ts', 'index.ts']);
  });
});

describe('a name that the SDK does not have', () => {
  const errors = async (code: string, files = {}, options = {}) =>
    (await lintTree({ ...files, 'patch.ts': patchOf(code) }, options)).diagnostics
      .filter(({ severity }) => severity === 'error')
      .map(
        ({ rule, file, column, endColumn, message }) =>
          `${rule} ${basename(file)}:${column}-${endColumn} ${message}`,
      );
  const BARREL = { 'k.ts': `export * ${SDK} export { msleeep as nap, Callbacks } ${SDK}` };

  test.each([
    [
      `import { kfre } ${SDK} const f = () => [kfre, kfre];`,
      /^unknown-import patch.ts:10-14 .*`kfre`; did you mean "kfree"\?$/,
    ],
    [`import { ENOMEMM as e } ${SDK} const n = -e;`, /patch.ts:10-17 .*"ENOMEM"/],
    [
      `import * as sdk ${SDK} const f = () => sdk.frobnicate();`,
      /`frobnicate`, and no plugin or config declares it/,
    ],
    [`import sdk ${SDK} const f = () => sdk;`, /has no default export/],
    [
      "import { kfre } from './k'; const f = () => kfre;",
      /patch.ts:10-14 `.\/k` does not .*"kfree"/,
    ],
    ["import { nap } from './k'; const f = () => nap;", /k.ts:38-45 .*"msleep"/],
  ])('%s', async (code, expected) => {
    expect(await errors(code, BARREL)).toEqual([expect.stringMatching(expected)]);
  });

  test('is no error if it is only a type, or if a package may have it', async () => {
    const code = `import { Allocation } ${SDK} import * as k from './k'; import { extra } from './open';
      let t: Allocation; const all = k; const f = () => extra;`;
    const files = { ...BARREL, 'open.ts': `export * ${SDK} export * from 'elsewhere';` };
    expect(await errors(code, files)).toEqual([]);
  });

  test('is known once a plugin or config declares it', async () => {
    const code = `import { one, two, three, FOUR, thre } ${SDK} const f = () => [one, two, three, FOUR, thre];`;
    const declarations = [
      { api: { one() {} }, resources: [{ acquire: 'two', release: 'owt' }] },
      { functions: { three: {} }, constants: { FOUR: 4 } },
    ];
    expect(await errors(code, {}, { declarations })).toEqual([
      expect.stringContaining('`thre`; did you mean "three"'),
    ]);
  });
});

describe('bad input', () => {
  test('a syntax error hides no other file', async () => {
    expect(await reported({ 'a.ts': patchOf('function ( {'), 'b.ts': patchOf(LEAK) })).toEqual([
      'a.ts:3 syntax',
      'b.ts:3 resource-leak',
    ]);
  });

  test('a syntax error in a helper is reported once, and nothing is guessed', async () => {
    const patch = patchOf(`import './helper.ts'; ${LEAK}`);
    expect(await reported({ 'helper.ts': 'const = ;', 'a.ts': patch, 'b.ts': patch })).toEqual([
      'helper.ts:1 syntax',
    ]);
  });

  test.each([
    ['brackets', `const x = ${'['.repeat(20_000)}${']'.repeat(20_000)};`],
    ['operators', `const x = 1${' + 1'.repeat(50_000)};`],
    ['blocks', `${'{'.repeat(20_000)}${'}'.repeat(20_000)}`],
  ])('deep %s', async (_, code) => {
    expect(await lintCode(code)).toMatchObject([{ rule: 'syntax', message: /nests too deeply/ }]);
  });

  test('a huge file', async () => {
    expect(await lintCode(`/*${' '.repeat(9 * 2 ** 20)}*/`)).toMatchObject([
      { rule: 'syntax', message: /8 MiB/ },
    ]);
  });

  test('a binary file', async () => {
    await expect(lintTree({ 'a.ts': Buffer.from([1, 0, 0, 2]) })).rejects.toThrow(
      /a\.ts: is a binary file/,
    );
  });

  test('UTF-16 with CRLF, in an odd path', async () => {
    const text = Buffer.from(`\ufeff${patchOf(LEAK).replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(await reported({ 'a é/p q.ts': text })).toEqual(['p q.ts:3 resource-leak']);
  });

  test("names that JavaScript's objects have", async () => {
    const code =
      "const t = { __proto__: 1, constructor: 2 }; function postPatch() { kernel_func('constructor')(); kernel_func('__proto__')(t.toString); }";
    expect(await lintCode(code)).toEqual([]);
  });
});

describe('suppression comments', () => {
  const summary = async (code: string, options = {}) =>
    (await lintCode(code, options))
      .map(({ rule, message }) => (rule === 'suppression' ? message : rule))
      .join(' | ');

  test.each([
    [`// klpkit-disable-next-line resource-leak -- kept on purpose\n${LEAK}`, /^$/],
    [`/* klpkit-disable-next-line resource-leak -- kept\n on purpose */\n${LEAK}`, /^$/],
    [`${LEAK} // klpkit-disable-line resource-leak -- kept on purpose`, /^$/],
    [`${LEAK}\n\n// klpkit-disable-file resource-leak -- kept on purpose`, /^$/],
    [`// klpkit-disable-next-line resource-leak\n${LEAK}`, /no reason. \| resource-leak$/],
    [`/* klpkit-disable-next-line resource-leak -- */\n${LEAK}`, /no reason. \| resource-leak$/],
    [`// klpkit-disable-next-line -- why\n${LEAK}`, /names no rule. \| resource-leak$/],
    [`// klpkit-disable-next-line leak -- why\n${LEAK}`, /no rule `leak`. \| resource-leak$/],
    [`// klpkit-disable resource-leak -- why\n${LEAK}`, /not a directive. \| resource-leak$/],
    [
      `// klpkit-disable-next-line resource-leak, double-release -- why\n${LEAK}`,
      /^Unused suppression: `double-release`[^|]*$/,
    ],
    [`// klpkit-disable-next-line resource-leak -- why\n\n${LEAK}`, /^Unused.* \| resource-leak$/],
    [
      `const s = \`\n// klpkit-disable-next-line resource-leak -- why\n\`; ${LEAK}`,
      /^resource-leak$/,
    ],
  ])('%j', async (code, expected) => {
    expect(await summary(code)).toMatch(expected);
  });

  test('one for a rule that is off is not unused', async () => {
    const code = `// klpkit-disable-next-line resource-leak -- why\n${LEAK}`;
    expect(await summary(code, { levels: { 'resource-leak': 'off' } })).toBe('');
  });
});

describe('options', () => {
  test('a level replaces the severity', async () => {
    expect(await lintCode(LEAK, { levels: { 'resource-leak': 'warning' } })).toMatchObject([
      { severity: 'warning' },
    ]);
  });

  test("a plugin's rule sees the calls that each callback reaches", async () => {
    const rule: LintRule = {
      name: 'no-long-sleep',
      description: 'Callbacks do not sleep for long.',
      severity: 'warning',
      check: ({ objects }) =>
        objects
          .flatMap(({ callbacks }) => callbacks.postPatch?.calls ?? [])
          .filter((call) => call.name === 'msleep' && Number(call.arguments[0]) > 100)
          .map((call) => ({
            location: call.location,
            message: `sleeps for ${call.arguments[0]} ms`,
          })),
    };
    const code =
      'const nap = msleep;\nconst wait = (seconds) => nap(seconds * 1000); function postPatch() { wait(2); wait(0); } function preUnpatch() { wait(3); }';
    expect(await lintCode(code, { rules: [...builtinRules, rule] })).toMatchObject([
      { rule: 'no-long-sleep', line: 4, message: 'sleeps for 2000 ms' },
    ]);
  });

  test("a plugin's function keeps no pointer, from wherever it is imported", async () => {
    const code = "import { trace } from 'my-plugin'; function postPatch() { trace(kzalloc(8)); }";
    expect(await lintCode(code, { declarations: [{ api: { trace() {} } }] })).toMatchObject([
      { rule: 'resource-leak' },
    ]);
  });

  test.each([
    ['null', 'result', 'a = dev_get(nb); if (!a) return -EIO;', 'dev_put(a)'],
    ['errno', 'argument', 'const rc = dev_get(nb); if (rc) return rc;', 'dev_put(nb)'],
    ['errno', undefined, 'const rc = dev_get(nb); if (rc) return rc;', 'dev_put(nb)'],
    ['errno', 'result', 'a = dev_get(); if (a < 0) return a;', 'dev_put(a)'],
    ['false', 'none', 'if (!dev_get()) return -EIO;', 'dev_put()'],
    ['false', undefined, 'if (dev_get(nb) !== true) return -EIO;', 'dev_put(nb)'],
  ])('a resource that fails with %s and has the handle %s', async (failure, handle, take, give) => {
    const options = {
      declarations: [{ resources: [{ acquire: 'dev_get', release: 'dev_put', failure, handle }] }],
    };
    const code = (callback: string) =>
      `import { dev_get, dev_put } ${SDK} function prePatch() { ${take} return 0; } function ${callback}() { ${give}; }`;
    expect(await lintCode(code('postUnpatch'), options)).toEqual([]);
    expect(await lintCode(code('preUnpatch'), options)).toMatchObject([{ rule: 'resource-leak' }]);
  });
});
