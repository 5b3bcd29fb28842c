// Series as git itself writes them.

import { expect, test } from 'vitest';
import { klpkit, workspace } from '../helpers/cli.ts';
import { CLEAN } from '../helpers/patches.ts';
import { execute } from '../helpers/project.ts';
import { lint } from './lint.ts';

const KERNEL = 'int f(void)\n{\n\treturn 1;\n}\n\n';
const TAKE = `static void *buf;
static int take(patch_object *obj)
{
\tbuf = kmalloc(8, GFP_KERNEL);
\treturn buf ? 0 : -ENOMEM;
}
KPATCH_PRE_PATCH_CALLBACK(take);
`;
const GIVE =
  'static void give(patch_object *obj)\n{\n\tkfree(buf);\n}\nKPATCH_POST_UNPATCH_CALLBACK(give);\n';
const QUOTING =
  'Free it\n\nAn earlier try:\n\n@@ -1 +1 @@\n-a\n+b\n\n--- a/mm/a.c\n+++ b/mm/a.c\n@@ nonsense';

/** A repository whose first commit after `base` leaks, and whose second mends that. */
function repository() {
  const folder = workspace();
  const env = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
  const git = (...args) => {
    const identity = ['-c', 'user.name=Jö', '-c', 'user.email=test@example.invalid'];
    const { status, output } = execute('git', [...identity, ...args], { cwd: folder.dir, env });
    expect(status, output).toBe(0);
    return output;
  };
  const commit = (message, files = {}) => {
    folder.write(files);
    git('add', '--all');
    git('commit', '--quiet', '-m', message);
  };
  git('init', '--quiet');
  commit('Start', { 'mm/a.c': KERNEL });
  git('tag', 'base');
  commit('Take a buffer', { 'mm/a.c': KERNEL + TAKE });
  git('tag', 'leaky');
  commit(QUOTING, { 'mm/a.c': KERNEL + TAKE + GIVE });
  return { git, commit, series: (...args) => git('format-patch', '--stdout', ...args) };
}

test('lint - checks the result of a series, and points into the mailbox', () => {
  const { series } = repository();
  const cwd = workspace().dir;
  expect(klpkit(['lint', '-'], { cwd, input: series('base') })).toEqual({
    status: 0,
    stdout: 'Checked 1 patch: no problems.\n',
    stderr: '',
  });
  const input = series('--cover-letter', 'base..leaky');
  const line = input.split('\n').findIndex((text) => text.includes('kmalloc')) + 1;
  const { status, stdout } = klpkit(['lint', '-'], { cwd, input });
  expect(status).toBe(1);
  expect(stdout).toContain(`<stdin>.patch:${line}:9: error: `);
  expect(stdout).toContain(`${line} | +    buf = kmalloc(`);
});

test('what a cover letter or a commit message quotes is not applied', async () => {
  const { series } = repository();
  for (const flags of [
    ['--cover-letter', '--interdiff=leaky'],
    ['--cover-letter', '--range-diff=leaky', '--base=base'],
    ['--attach'],
    ['--no-signature', '-U0'],
  ])
    expect(await lint({ 'a.patch': series(...flags, 'base') }), flags.join(' ')).toMatchObject({
      all: [],
      patches: ['a.patch'],
    });
});

test('a cover letter hides nothing that follows it', async () => {
  const { git, series } = repository();
  const mailbox = series('--cover-letter', 'base..leaky');
  for (const text of [
    mailbox.replace(/^From \w{40} .*/gm, 'From mboxrd@z Thu Jan  1 00:00:00 1970'),
    mailbox.replace(/(?<=\n)From \w{40} .*|^-- $/gm, ''),
    mailbox.replace(/$/gm, '  '),
    mailbox.slice(0, mailbox.lastIndexOf('\nFrom ')) + git('diff', 'base', 'leaky'),
  ])
    expect((await lint({ 'a.patch': text })).all).toMatchObject([{ rule: 'resource-leak' }]);
});

test('a file that is renamed keeps what earlier patches did to it', async () => {
  const { git, commit, series } = repository();
  git('mv', 'mm/a.c', 'mm/b.c');
  commit('Move it');
  git('mv', 'mm/b.c', 'mm/c.c');
  commit('Move it and break it', { 'mm/c.c': KERNEL + TAKE + GIVE.replace('kfree(buf);', '') });
  expect((await lint({ 'a.patch': series('base') })).all).toMatchObject([
    { rule: 'resource-leak' },
  ]);
});

test('a TypeScript patch or a stored diff in a series is not passed in silence', async () => {
  const { git, commit, series } = repository();
  commit('Add more', {
    'fix.ts': CLEAN,
    'old.patch': git('diff', 'base', 'leaky'),
    'tool.js': 'go();\n',
  });
  expect((await lint({ 'a.patch': series('base') })).all).toMatchObject([
    { rule: 'not-followed', message: expect.stringContaining('changes fix.ts') },
    { rule: 'not-followed', message: expect.stringContaining('changes old.patch') },
  ]);
});
