// One patch and one script must give the same output and the same kinds of fault on both kernels.

import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { cacheFolder } from '../../packages/cli/src/launch/cache-folder.ts';
import { translatePatch } from '../../packages/cli/src/linux/translate.ts';
import { buildGenerated, Lab, parseLinuxScript, withHost } from '../../packages/linux/src/index.ts';
import { createKernel, parseScript, Session } from '../../packages/runtime/src/index.ts';
import { patchSources } from '../agreement/generate.ts';
import { fixture, workspace } from '../helpers/cli.ts';

const SEED = Number(process.env.SEED ?? 1);
const GENERATED = Number(process.env.PATCHES ?? 24);
const GLOBALS = ['console_loglevel', 'panic_timeout'];
const FALLIBLE =
  /\b(k[zm]alloc|vzalloc|register_netdevice_notifier|register_pernet_subsys|klp_shadow_get_or_alloc)(?=\()/g;

/** Deferred code waits to be fired, as otherwise Linux would race it against the script. */
function scriptsFor(name, source) {
  const [on, off] = [1, 0].map((value) => `echo ${value} > /sys/kernel/livepatch/${name}/enabled`);
  const [load, show, unload] = ['insmod patch.ts', 'cat /proc/cmdline', `rmmod ${name}`];
  const driver = source.includes('virtio_net') ? ['modprobe virtio_net'] : [];
  const calls = source.match(FALLIBLE) ?? [];
  const failures = calls.map(
    (call, index) =>
      `fail ${call} ${calls.slice(0, index + 1).filter((each) => each === call).length}`,
  );
  const lives = [
    [...driver, load, show, off, unload],
    [...driver, load, show, 'fire', show, off, unload],
    [...driver, 'stall t1', load, show, off, 'resume t1', unload],
    [...driver, load, 'stall t1', off, show, on, 'resume t1', off, unload],
    ...driver.map((probe) => [load, probe, 'rmmod virtio_net', probe, off, unload]),
    ...failures.map((failure) => [...driver, failure, load, show, off, unload]),
  ];
  const globals = GLOBALS.filter((each) => source.includes(each));
  return lives.map((life) =>
    [
      'defer on',
      ...globals.map((each) => `set ${each} 4`),
      ...life,
      ...globals.map((each) => `get ${each}`),
    ].join('\n'),
  );
}

const isOfPatch = (line) => /^(tick|grace period over|ran \w+)$/.test(line);

/** What each command gives, up to the first fault: after that, Linux may not be there any more. */
async function transcript(commands, run, logged, faults) {
  const lines = [];
  for (const command of commands) {
    const before = logged().length;
    const { output, refusal } = await run(command);
    const kinds = [
      ...new Set(
        faults()
          .filter(({ severity, rule }) => severity !== 'warning' || rule === 'bad-release')
          .map(({ rule }) => rule),
      ),
    ].sort((a, b) => a.localeCompare(b));
    // On Linux, a hang after another fault is taken for its aftermath.
    const causes = kinds.length > 1 ? kinds.filter((kind) => kind !== 'deadlock') : kinds;
    if (causes.length > 0) return [...lines, `${command.text}: ${causes.join(', ')}`];
    // The two kernels have other command lines.
    const shown = command.words[0] === 'cat' ? [] : output;
    lines.push(
      [
        `${command.text}${refusal ? ' is refused' : ''}`,
        ...shown,
        ...logged().slice(before).filter(isOfPatch),
      ].join(' | '),
    );
  }
  return lines;
}

function onSimulator(bundle, script) {
  const kernel = createKernel();
  const session = new Session(kernel);
  const run = (command) => session.run(command, bundle);
  return transcript(
    parseScript(script, 'script'),
    run,
    () => kernel.dmesg(),
    () => kernel.faults,
  );
}

async function onLinux(lab, group, script) {
  const session = await lab.startLife(group);
  const { journal } = session.witness;
  const logged = () => journal.events.flatMap((event) => (event.type === 'log' ? event.text : []));
  const run = (command) => session.run(command, group[0]);
  return transcript(parseLinuxScript(script, 'script', []), run, logged, () => journal.faults);
}

function compare(files) {
  return withHost(
    { kernel: process.env.KERNEL_RELEASE, cacheFolder: cacheFolder() },
    async (host) => {
      const groups = [];
      for (const file of files)
        groups.push([await buildGenerated(host, await translatePatch(file, []))]);
      const lab = await Lab.boot(host, {
        groups,
        others: [],
        modules: ['virtio_net'],
        shell: false,
      });
      await lab.keepBoot();
      const differences = [];
      const counts = { patches: files.length, scripts: 0, faulty: 0 };
      for (const [index, file] of files.entries()) {
        const [source, bundle] = [readFileSync(file, 'utf8'), await compile(file)];
        for (const script of scriptsFor(bundle.manifest.name, source)) {
          const [simulator, linux] = [
            await onSimulator(bundle, script),
            await onLinux(lab, groups[index], script),
          ];
          counts.scripts++;
          counts.faulty += Number(simulator.at(-1).includes(': '));
          if (simulator.join('\n') !== linux.join('\n'))
            differences.push({ file, source, simulator, linux });
        }
      }
      process.stdout.write(`${JSON.stringify(counts)}\n`);
      expect(differences).toEqual([]);
      return counts;
    },
  );
}

test('the symmetry cases', async () => {
  const folder = fixture('symmetry', 'ts');
  const { faulty } = await compare(readdirSync(folder).map((name) => `${folder}/${name}`));
  expect(faulty).toBeGreaterThan(0);
});

test('generated patches', async () => {
  const talkative = fc
    .sample(patchSources, { seed: SEED, numRuns: GENERATED })
    .map((source) =>
      source
        .replace('import { ', '$&pr_info, ')
        .replace(/function (\w+)\(\) \{/g, "$& pr_info('ran $1\\n');"),
    );
  const folder = workspace(
    Object.fromEntries(talkative.map((source, index) => [`${index}.ts`, source])),
  );
  const { faulty } = await compare(talkative.map((_, index) => folder.path(`${index}.ts`)));
  expect(faulty).toBeGreaterThan(0);
});
