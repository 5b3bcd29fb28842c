// `npm run bench [GROUP...]`: whole processes, medians, and ratios from this one run.

import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { warmCheck } from './editor.ts';
import { eslintJob } from './eslint.ts';
import {
  longTrace,
  manyFunctions,
  manyPatches,
  manyTasks,
  symmetryCases,
  threeObjects,
} from './inputs.ts';
import { largeCPatch } from './large-c.ts';
import { KERNEL, missingForGuest, prepareLinux } from './linux.ts';
import { medians, peakMegabytes, type Job } from './measure.ts';

const root = process.cwd();
const scratch = mkdtempSync(join(tmpdir(), 'klpkit-bench-'));
const locate = (name: string) =>
  JSON.stringify(createRequire(join(root, 'package.json')).resolve(name));
const cases = symmetryCases(root);
const bareNode: Job = { args: ['-e', '0'], cwd: scratch };

function folder(files: Record<string, string>): string {
  const path = mkdtempSync(join(scratch, 'input-'));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), text);
  }
  return path;
}

function klpkit(cwd: string, command: string, expectations: Partial<Job> = {}): Job {
  return { args: [join(root, 'dist/klpkit.js'), ...command.split(' ')], cwd, ...expectations };
}

function row(work: string, time: number, baseline: number, against: string, most: number): void {
  const ratio = time / baseline;
  const times = `${time.toFixed(0)} ms / ${baseline.toFixed(0)} ms`;
  console.log(
    `| ${work} | ${against} | ${ratio.toFixed(2)}× | ≤ ${most}×${ratio > most ? ' MISSED' : ''} | ${times} |`,
  );
  if (ratio > most) process.exitCode = 1;
}

const complete = { prints: 'The search is complete', statuses: [0, 1] };
const passes = { prints: 'passed. The search is complete' };

const groups: Record<string, () => void | Promise<void>> = {
  start() {
    const cwd = folder({ 'patch.ts': cases[0].source });
    const bundle = 'dist/alloc_paired.klp';
    medians(1, klpkit(cwd, 'build'));
    const commands = ['--help', `inspect ${bundle}`, `run ${bundle}`];
    const [node, ...times] = medians(
      21,
      bareNode,
      ...commands.map((command) => klpkit(cwd, command)),
    );
    for (const [index, command] of commands.entries())
      row(`\`${command.replace(bundle, 'BUNDLE')}\``, times[index], node, '`node -e 0`', 3);
  },

  lint() {
    const requireOnly = { args: ['-e', `require(${locate('ts-morph')})`], cwd: scratch };
    const [one, load] = medians(9, klpkit(folder(manyPatches(root, 1)), 'lint'), requireOnly);
    row('`lint`, 1 patch', one, load, "`require('ts-morph')`", 1);

    const files = manyPatches(root, 200);
    const peer = join(tmpdir(), 'klpkit-bench-eslint');
    const large = klpkit(folder(manyPatches(root, 2000)), 'lint', { prints: '2000 patches' });
    const [small, eslint, big] = medians(
      5,
      klpkit(folder(files), 'lint'),
      eslintJob(root, peer, files),
      large,
    );
    row('`lint`, 200 patches', small, eslint, 'type-aware ESLint', 0.2);
    row(`\`lint\`, 2,000 patches`, big, small, '200 patches', 10);
    const memory = peakMegabytes(large);
    console.log(
      `| \`lint\`, 2,000 patches | peak memory | ${memory.toFixed(0)} MB | < 1 GB${memory >= 1000 ? ' MISSED' : ''} | |`,
    );
  },

  c() {
    const source = readFileSync(join(root, `test/fixtures/symmetry/c/${cases[0].name}.c`), 'utf8');
    const clean = { prints: 'no problems' };
    const [large, small] = medians(
      5,
      klpkit(folder(largeCPatch()), 'lint', clean),
      klpkit(folder({ 'patch.c': source }), 'lint', clean),
    );
    row('`lint`, 42,000 lines of C', large, small, 'one small C patch', 20);
  },

  async lsp() {
    for (const [language, template] of [
      ['TypeScript', 'callbacks/patch.ts'],
      ['C', 'c/my_livepatch.c'],
    ]) {
      const text = readFileSync(join(root, 'templates', template), 'utf8');
      const times = await warmCheck(klpkit(folder({}), 'lsp'), template, text, bareNode);
      row(`\`lsp\`, an edit of ${language}`, ...times, '`node -e 0`', 1);
    }
  },

  build() {
    const files = manyPatches(root, 200);
    const cwd = folder(files);
    const options = {
      entryPoints: Object.keys(files),
      bundle: true,
      format: 'esm',
      sourcemap: true,
      external: ['klpkit/sdk'],
      outdir: join(scratch, 'bare'),
    };
    const bare = {
      args: ['-e', `require(${locate('esbuild')}).build(${JSON.stringify(options)})`],
      cwd,
    };
    const [build, lint, esbuild] = medians(9, klpkit(cwd, 'build'), klpkit(cwd, 'lint'), bare);
    row('`build`, 200 patches', build, lint + 1.5 * esbuild, '`lint` + 1.5× bare esbuild', 1);
  },

  verify() {
    const pairs = cases.map(({ source }) => {
      const cwd = folder({ 'patch.ts': source });
      return medians(
        3,
        klpkit(cwd, 'verify patch.ts', complete),
        klpkit(cwd, 'build patch.ts', { statuses: [0, 1] }),
      );
    });
    const [slowest, itsBuild] = pairs.reduce((worst, pair) =>
      pair[0] / pair[1] > worst[0] / worst[1] ? pair : worst,
    );
    row(`\`verify\`, worst of ${cases.length} cases`, slowest, itsBuild, '`build`', 2);

    const cwd = folder({ 'v1.ts': threeObjects('v1'), 'v2.ts': threeObjects('v2') });
    const [build, single, upgrade] = medians(
      5,
      klpkit(cwd, 'build v1.ts'),
      klpkit(cwd, 'verify v1.ts', passes),
      klpkit(cwd, 'verify --upgrade v1.ts v2.ts', passes),
    );
    row('`verify`, 3 objects', single, build, '`build`', 5);
    row('`verify --upgrade`, two such', upgrade, build, '`build`', 25);
  },

  simulator() {
    const [replay, node] = medians(
      7,
      klpkit(folder({ 'trace.jsonl': longTrace(root, 50_000) }), 'replay trace.jsonl'),
      bareNode,
    );
    row('`replay`, 50,000 steps', replay, node, '`node -e 0`', 40);
    const tasks = (count: number) =>
      klpkit(folder(manyTasks(count)), 'run --script script', { prints: 'patching complete' });
    row(
      'a transition, 100,000 tasks',
      ...medians(3, tasks(100_000), tasks(10_000)),
      '10,000 tasks',
      12,
    );
    const functions = (count: number) =>
      klpkit(folder(manyFunctions(count)), 'run patch.ts --module big.ts', {
        prints: 'unpatching complete',
      });
    row(
      '`run`, 10,000 functions',
      ...medians(3, functions(10_000), functions(1000)),
      '1,000 functions',
      12,
    );
  },

  async linux() {
    const work = '`verify --target linux`, a `.ko`';
    const missing = await missingForGuest();
    if (missing) return console.log(`| ${work} | SKIPPED: ${missing} | | | |`);
    const cwd = folder({});
    const boot = await prepareLinux(join(root, 'test/fixtures/symmetry/c/alloc-paired.c'), cwd);
    const verify = klpkit(cwd, 'verify --target linux patch.ko', { prints: 'search is complete' });
    verify.args.push('--kernel', KERNEL, '--workload', 'cat /proc/cmdline');
    row(work, ...medians(3, verify, boot), 'a bare boot', 10);
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(groups);
try {
  const unknown = chosen.find((name) => !Object.hasOwn(groups, name));
  if (unknown)
    throw new Error(
      `there is no group "${unknown}"; choose from ${Object.keys(groups).join(', ')}`,
    );
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n`);
  console.log('| Work | Against | Ratio | Target | Medians |\n| --- | --- | --- | --- | --- |');
  for (const name of chosen) await groups[name]();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
