import { once } from 'node:events';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { PROFILES } from '../../packages/runtime/src/index.ts';
import { fixture, klpkit, ROOT, workspace } from '../helpers/cli.ts';
import { shellIn } from '../helpers/docs.ts';
import { CLEAN, LEAKY } from '../helpers/patches.ts';
import { execute } from '../helpers/project.ts';

const BUNDLE = fixture('bundles/format-1.klp');

test("--version is the package's", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(klpkit(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

test.each([
  [[], 'name a command'],
  [['lnt'], 'Did you mean lint?'],
  [['init', '--yes'], '"klpkit new DIR" starts a project'],
  [['lint', '--nope'], 'Unknown argument: nope'],
  [['lint', '--no-format'], 'Unknown argument'],
  [['lint', '--format', 'jsn'], 'did you mean "json"?'],
  [['lint', '--max-warnings', 'few'], 'needs a whole number'],
  [['lint', ''], 'argument 2 is empty'],
  [['lint', '--', '-odd.ts'], '-odd.ts: cannot read: no such file'],
  [['run'], 'either a patch or --script'],
  [['run', '.'], 'it is a folder'],
  [['inspect', 'a\x1b[2J\nb'], 'a\\x1b[2J\\x0ab: cannot read'],
])('%j is status 2, with the cause', (args, cause) => {
  const { status, stdout, stderr } = workspace().klpkit(...args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at |unexpected error/m);
});

test('bash completes commands, flags and choices, and leaves file names to itself', () => {
  const shell = shellIn(workspace());
  const complete = (words) =>
    shell(
      `source <(SHELL=bash klpkit completion); COMP_WORDS=(klpkit ${words}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); SHELL=bash _klpkit_yargs_completions; echo "\${COMPREPLY[*]}"`,
    ).output.trim();
  expect(complete('ins')).toBe('inspect');
  expect(complete('build --out')).toBe('--out-dir');
  expect(complete('run --profile ""')).toBe(PROFILES.join(' '));
  expect(complete('run ""')).toBe('');
  expect(complete('lint --w')).toBe('--watch');
  expect(complete('verify --format ""')).toBe('pretty json sarif github');
  expect(complete('lint --format = s')).toBe('sarif');
  expect(complete('lint --format=s')).toBe('--format=sarif');
  expect(complete('inspect --format ""')).toBe('pretty json');
  expect(complete('new fix --template m')).toBe('minimal module-target');
  expect(complete('lint --explain resource')).toBe('resource-leak');
});

test('a pipe gets no colour, whatever the environment asks for', () => {
  const { dir } = workspace({ 'patch.ts': LEAKY });
  const { stdout } = klpkit(['lint'], { cwd: dir, env: { CI: 'true', FORCE_COLOR: '1' } });
  expect(stdout).toContain('error');
  expect(stdout).not.toContain('\x1b');
});

test.runIf(execute('script', ['--version']).status === 0)(
  'a terminal gets colour unless NO_COLOR is set',
  () => {
    const shell = shellIn(workspace({ 'patch.ts': LEAKY }));
    const lint = (value) =>
      shell(`TERM=xterm NO_COLOR=${value} script -qc 'klpkit lint' /dev/null`);
    expect(lint('').output).toContain('\x1b[31merror');
    expect(lint('1').output).not.toContain('\x1b[');
  },
);

test('a closed pipe ends quietly, with the status of the work', async () => {
  const child = workspace({ 'steps.txt': `${'lsmod\n'.repeat(9000)}` }).start(
    'run',
    '--script',
    'steps.txt',
  );
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('help, inspect and run of a bundle load neither ts-morph nor esbuild', () => {
  const { dir, path } = workspace({
    'patch.ts': CLEAN,
    'spy.cjs': `const fs = require('fs');
      for (const [name, read] of Object.entries({ readFileSync: fs.readFileSync, openSync: fs.openSync }))
        fs[name] = (file, ...rest) => (console.error('read', String(file)), read(file, ...rest));`,
  });
  const heavy = (...args) => {
    const { stderr } = klpkit(args, {
      cwd: dir,
      env: { NODE_OPTIONS: `--require ${path('spy.cjs')}` },
    });
    return [...new Set(stderr.match(/ts-morph|esbuild/g))].sort();
  };
  expect(heavy('build')).toEqual(['esbuild', 'ts-morph']);
  expect([heavy('--help'), heavy('inspect', BUNDLE), heavy('run', BUNDLE)].flat()).toEqual([]);
});

describe('the code cache', () => {
  const inspect = ({ dir }) =>
    klpkit(['inspect', BUNDLE], { env: { XDG_CACHE_HOME: dir, TMPDIR: dir } });

  test('is private, is reused, and is replaced when damaged', () => {
    const folder = workspace();
    const first = inspect(folder);
    const file = folder.path('klpkit', readdirSync(folder.path('klpkit'))[0]);
    const { ino, mode } = statSync(file);
    expect(file).toContain(process.version);
    expect(mode & 0o077).toBe(0);
    expect(inspect(folder)).toEqual(first);
    expect(statSync(file).ino).toBe(ino);

    const damaged = readFileSync(file).fill(7, 5000, 9000);
    writeFileSync(file, damaged);
    expect(inspect(folder)).toEqual(first);
    expect(readFileSync(file).equals(damaged)).toBe(false);
  });

  test('is not kept in a folder that others can write to', () => {
    const folder = workspace();
    mkdirSync(folder.path('klpkit'));
    chmodSync(folder.path('klpkit'), 0o777);
    expect(inspect(folder).status).toBe(0);
    expect(readdirSync(folder.path('klpkit'))).toEqual([]);
  });

  test('is done without when there is nowhere to put it', () => {
    const dir = workspace({ file: '' }).path('file');
    expect(inspect({ dir })).toMatchObject({ status: 0, stderr: '' });
  });
});
