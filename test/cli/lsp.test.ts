import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { fixture, klpkit, workspace } from '../helpers/cli.ts';
import { Editor, uriOf } from '../helpers/editor.ts';
import { CLEAN, LEAKY, patchSource } from '../helpers/patches.ts';
import { added, fileDiff, hunk } from '../lint-c/lint.ts';

const MODERN = {
  textDocument: { publishDiagnostics: { relatedInformation: true } },
  workspace: { workspaceEdit: { documentChanges: true } },
};
const LEAKY_C = readFileSync(fixture('symmetry/c/freed-in-pre-unpatch.c'), 'utf8');

async function start(files, capabilities = MODERN, ...flags) {
  const folder = workspace(files);
  const editor = new Editor(folder.start('lsp', ...flags));
  await editor.initialize(folder.dir, capabilities);
  return { folder, editor };
}

const range = (line, from, to) => ({
  start: { line, character: from },
  end: { line, character: to },
});
const codes = (diagnostics) => diagnostics.map(({ code }) => code);
const hasSome = ({ diagnostics }) => diagnostics.length > 0;

function edited(text, { edit: { changes, documentChanges } }) {
  const edits = documentChanges?.[0].edits ?? Object.values(changes)[0];
  return TextDocument.applyEdits(TextDocument.create('', '', 0, text), edits);
}

test('unsaved TypeScript, C and diffs are checked, mended and suppressed', async () => {
  const { folder, editor } = await start({ 'my fix é.ts': CLEAN }, MODERN, '--stdio');
  const file = folder.path('my fix é.ts');
  const [leak] = await editor.type(file, LEAKY);
  expect(leak).toMatchObject({
    range: range(8, 8, 15),
    severity: 1,
    source: 'klpkit',
    code: 'resource-leak',
    message: expect.stringMatching(/^The allocation in `buf` leaks.*\nRelease it in post-unpatch/),
    relatedInformation: [{ location: { uri: uriOf(file), range: range(11, 15, 20) } }],
  });
  expect(readFileSync(fileURLToPath(leak.codeDescription.href), 'utf8')).toMatch(
    /^# resource-leak/,
  );
  expect(await editor.actions(file, range(0, 0, 0))).toEqual([]);
  expect(await editor.actions(file, leak.range, ['refactor'])).toEqual([]);
  expect(await editor.actions(file, range(11, 0, 0))).toMatchObject([
    {
      title: 'Move the release from pre-unpatch to post-unpatch',
      isPreferred: true,
      diagnostics: [leak],
      edit: { documentChanges: [{ textDocument: { uri: uriOf(file), version: 1 } }] },
    },
  ]);

  const kpatch = `${/^static void \*buf;[^]*?kfree\(buf\);\n}/m.exec(LEAKY_C)[0]}
KPATCH_PRE_PATCH_CALLBACK(pre_patch);\nKPATCH_PRE_UNPATCH_CALLBACK(pre_unpatch);`;
  for (const [path, text, language] of [
    [file, `\uFEFF${LEAKY.replaceAll('\n', '\r\n')}`],
    [folder.path('one-line.ts'), `\uFEFF/* 😀 */${LEAKY.replaceAll('\n', ' ')}`],
    [folder.path('separator.ts'), `/* \u2028 */\n${LEAKY}`],
    [folder.path('new/fix.c'), LEAKY_C],
    ['untitled:Untitled-1', fileDiff('kernel/sys.c', hunk(9, ` }\n${added(kpatch)}`)), 'diff'],
  ]) {
    const [found] = await editor.type(path, text, language);
    expect(TextDocument.create('', '', 0, text).getText(found.range)).toBe('kzalloc');
    const actions = [
      ...(await editor.actions(path, found.range)),
      ...(await editor.actions(path, range(0, 0, 0), ['source.fixAll'])),
    ];
    expect(actions.map(({ kind }) => kind)).toEqual([
      'quickfix',
      'quickfix',
      'source.fixAll.klpkit',
    ]);
    const [mend, suppression, all] = actions.map((action) => edited(text, action));
    expect(all).toBe(mend);
    expect(suppression).toContain('klpkit-disable-next-line resource-leak -- ');
    expect(/(?<!\r)\n/.test(suppression)).toBe(!text.includes('\r'));
    expect(await editor.type(path, mend)).toEqual([]);
    expect(await editor.type(path, suppression)).toEqual([]);
  }

  const draft = patchSource({ top: "import { hooks } from './hooks.ts';", callbacks: '...hooks' });
  folder.write({ 'my dir/hooks.ts': 'export const hooks = {};' });
  expect(
    await editor.type(uriOf(folder.path('my dir/draft.ts')).replace('file://', 'untitled:'), draft),
  ).toEqual([]);

  await editor.type(file, LEAKY);
  editor.server.stdin.cork();
  const cancelled = editor.actions(file, leak.range);
  editor.cancelLast();
  editor.server.stdin.uncork();
  expect(await cancelled).toEqual([]);

  expect(await editor.type(folder.path('bad.patch'), '--- a\n+++ b\n@@ x')).toMatchObject([
    { range: range(2, 0, 4), message: expect.stringContaining('not checked: this hunk header') },
  ]);
  expect(folder.read('my fix é.ts')).toBe(CLEAN);
  await editor.request('shutdown');
  editor.notify('exit');
  expect(await once(editor.server, 'exit')).toEqual([0, null]);
});

test('a helper or a header is checked within its patch, whichever of them is open', async () => {
  const hooks = `import { kfree, kzalloc } from 'klpkit/sdk';
let buf = null;
export const hooks = { postPatch() { buf = kzalloc(8); }, preUnpatch: () => kfree(buf) };\n`;
  const leaking = hooks.replace('preUnpatch', 'postUnpatch');
  const patch = patchSource({
    top: "import { hooks } from './lib/hooks.ts';",
    callbacks: '...hooks',
  });
  const { folder, editor } = await start(
    {
      'real/patch.ts': patch,
      'real/lib/hooks.ts': hooks,
      'c/fix.c': LEAKY_C.replaceAll('pre_unpatch', 'post_unpatch')
        .replace('kfree(buf)', 'DROP(buf)')
        .replace('static', '#include "drop.h"\nstatic'),
      'c/drop.h': '#define DROP(p) kfree(p)\n',
    },
    {},
  );
  symlinkSync('real', folder.path('link'));
  const helper = folder.path('link/lib/hooks.ts');
  const [leak] = await editor.type(helper, leaking);
  expect(leak.message).toContain('\nLine 3: post-patch overwrites `buf` here\n');
  expect(edited(leaking, (await editor.actions(helper, leak.range))[0])).toBe(hooks);
  expect(await editor.type(folder.path('link/patch.ts'), patch)).toEqual([]);
  editor.close(helper);
  expect(await editor.next(helper)).toEqual([]);

  folder.write({ 'real/lib/hooks.ts': leaking });
  const closed = folder.path('real/lib/hooks.ts');
  expect(codes(await editor.next(closed))).toEqual(['resource-leak']);
  editor.close(folder.path('link/patch.ts'));
  expect(await editor.next(closed)).toEqual([]);

  const module = folder.path('c/fix.c');
  expect(await editor.type(module, folder.read('c/fix.c'))).toEqual([]);
  void editor.type(folder.path('c/drop.h'), '#define DROP(p) do { } while (0)\n');
  expect(codes(await editor.next(module, hasSome))).toEqual(['resource-leak']);
  editor.close(folder.path('c/drop.h'));
  expect(await editor.next(module)).toEqual([]);
});

test('a config is followed with no word from the editor', async () => {
  const { folder, editor } = await start({});
  const [file, config] = [folder.path('patch.ts'), folder.path('klpkit.config.json')];
  expect(await editor.type(file, LEAKY)).toMatchObject([{ severity: 1 }]);
  folder.write({ 'klpkit.config.json': '{ "rules": { "resource-leak": "warning" } }' });
  expect(await editor.next(file)).toMatchObject([{ severity: 2 }]);

  const after = (text) => {
    if (text) folder.write({ 'klpkit.config.json': text });
    else rmSync(config);
    editor.notify('workspace/didChangeWatchedFiles', { changes: [] });
    return editor.next(file);
  };
  const inConfig = editor.next(config);
  expect((await after('{\n"rules": { "resource-lek": "off" } }'))[0].message).toMatch(
    /^This file was not checked: klpkit.config.json:2: .*did you mean "resource-leak"/,
  );
  expect(await inConfig).toMatchObject([{ range: { start: { line: 1 } } }]);
  expect(await after('{ "ignores": ["patch.ts"] }')).toEqual([]);
  expect(await after(undefined)).toMatchObject([{ severity: 1 }]);
  expect(editor.published.findLast(({ uri }) => uri === uriOf(config)).diagnostics).toEqual([]);
});

test('an edit ends a check that never would, and a plugin cannot harm the server', async () => {
  const plugin = (onExit) => `import { writeFileSync } from 'node:fs';
export default { name: 'p', rules: [{ name: 'moody', description: 'Moods.', severity: 'error', check({ name, location }) {
  console.log('noise');
  if (name === 'endless') for (writeFileSync('started', '');;);
  if (name === 'exits') ${onExit};
  return [{ location, message: name }];
} }] };`;
  const { folder, editor } = await start(
    { 'own.json': '{ "plugins": ["./plugin.js"] }', 'plugin.js': plugin('process.exit(3)') },
    MODERN,
    '--config',
    'own.json',
  );
  const file = folder.path('patch.ts');
  void editor.type(file, patchSource({ name: 'endless' }));
  const actions = editor.actions(file, range(2, 0, 0));
  while (!existsSync(folder.path('started'))) await setTimeout(10);
  const [found] = await editor.type(file, CLEAN);
  expect(found).toMatchObject({ code: 'moody', message: 'fix' });
  expect(found).not.toHaveProperty('codeDescription');
  expect(await actions).toEqual([]);
  expect(editor.published.map(({ version }) => version)).toEqual([2]);

  const [death] = await editor.type(file, patchSource({ name: 'exits' }));
  expect(death.message).toMatch(/not checked: .* ended with status 3/);
  folder.write({ 'plugin.js': plugin('') });
  expect(await editor.next(file)).toMatchObject([{ message: 'exits' }]);
});

test('a config that never ends, or lacks an import, is tried again once it is mended', async () => {
  const { folder, editor } = await start({
    'klpkit.config.js': `import { writeFileSync } from 'node:fs'; for (writeFileSync('started', '');;);`,
    'lib/other.js': '',
  });
  const file = folder.path('patch.ts');
  const first = editor.type(file, CLEAN);
  while (!existsSync(folder.path('started'))) await setTimeout(10);
  folder.write({ 'klpkit.config.js': "export { default } from './lib/config';" });
  editor.notify('workspace/didChangeWatchedFiles', { changes: [] });
  expect((await first)[0].message).toContain('./lib/config');
  folder.write({ 'lib/config.js': 'export default {};' });
  editor.notify('workspace/didChangeWatchedFiles', { changes: [] });
  expect(await editor.next(file)).toEqual([]);
});

test('input that is not the protocol is named as the cause', () => {
  expect(klpkit(['lsp'], { input: 'Content-Length: 3\r\n\r\nabc' })).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(
      /^klpkit: standard input is not the Language Server Protocol: .*\n$/,
    ),
  });
});

test('a config that is named and missing is refused at the start', () => {
  expect(workspace().klpkit('lsp', '--config', 'none.json')).toEqual({
    status: 2,
    stdout: '',
    stderr: 'klpkit: none.json: cannot read: no such file or directory\n',
  });
});
