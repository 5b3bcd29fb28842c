import { expect, test } from 'vitest';
import { timelineOf } from '../../packages/cli/src/timeline/model.ts';
import { workspace } from '../helpers/cli.ts';
import { patchOf, patchSource, runScript, withImports } from '../runtime/sources.ts';

const LATE_FREE =
  'let p = null;\nfunction postPatch() { p = kzalloc(1); }\nfunction postUnpatch() { kfree(p); }';
const source = (code, options) => withImports(patchSource(code, options));
const enabled = (value) => `echo ${value} > /sys/kernel/livepatch/fix/enabled`;

async function timeline(code, lines) {
  const { kernel } = runScript(lines.join('\n'), [await patchOf(code)]);
  return timelineOf({ events: kernel.events, commands: [] });
}

test('each resource is a bar from its acquire to its release or its leak', async () => {
  const { lanes, rows, spans } = await timeline(LATE_FREE, [
    'insmod fix.ts',
    'stall t',
    enabled(0),
    enabled(1),
    'resume t',
    enabled(0),
    'rmmod fix',
  ]);
  expect(lanes.map(({ group }) => group)).toEqual([
    'object',
    'object',
    'task',
    'resource',
    'resource',
  ]);
  const bars = spans.filter(({ lane }) => lane.group === 'resource');
  expect(
    bars.map(({ style, from, to, location }) => [
      style,
      rows[from].kind,
      rows[to].kind,
      location.line,
    ]),
  ).toEqual([
    ['leaked', 'acquire', 'leak', 2],
    ['held', 'acquire', 'release', 2],
  ]);
});

test('a huge run is cut down, says so, and keeps its leak', async () => {
  const { rows, omissions } = await timeline(
    'function postPatch() { for (let i = 0; i < 5000; i++) kfree(kzalloc(1)); vmalloc(1); }',
    ['insmod fix.ts', enabled(0), 'rmmod fix'],
  );
  expect(rows.length).toBeLessThan(1010);
  expect(rows.at(-1).text).toBe('LEAKED: vmalloc area by vmalloc');
  expect(omissions).toEqual([expect.stringContaining('The whole run leaked 1.')]);
});

test("verify's page links the leaked bar to its line, and is the same each time", () => {
  const folder = workspace({ 'p.ts': source(LATE_FREE) });
  for (const page of ['a.html', 'b.html'])
    expect(folder.klpkit('verify', 'p.ts', '--html', page).status).toBe(1);
  const page = folder.read('a.html');
  expect(page).toContain('<a class="bar leaked first" href="#f0-2"');
  expect(page).toContain('<span id="f0-2" class="line faulty">');
  expect(page).toBe(folder.read('b.html'));
});

test('a pass shows an ordinary life, with its stand-ins', () => {
  const folder = workspace({ 'p.ts': source('function postPatch() {}', { objects: ['acme'] }) });
  expect(folder.klpkit('verify', 'p.ts', '--html', 'out/p.html').status).toBe(0);
  expect(folder.read('out/p.html')).toContain('post-patch of acme, in fix');
});

test("users' text stays text", () => {
  const hostile = JSON.stringify('</pre></style><script>alert("x")</script>\x1b[2J');
  const folder = workspace({
    '<img src=x>.ts': source(
      `const m = DEFINE_MUTEX(${hostile}); function postPatch() { pr_info(${hostile}); mutex_lock(m); }`,
    ),
  });
  expect(folder.klpkit('run', '<img src=x>.ts', '--html', 'p.html').status).toBe(1);
  const page = folder.read('p.html');
  expect(page).toContain('&#60;script&#62;alert(&#34;x&#34;)');
  for (const raw of ['<script', '<img', '\x1b']) expect(page).not.toContain(raw);
});
