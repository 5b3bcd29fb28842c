import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { Editor } from '../helpers/editor.ts';
import { env, type Job, median, run } from './measure.ts';

const ROUNDS = 21;

/** Median milliseconds from an edit to its diagnostics, and of `baseline`. The two take turns. */
export async function warmCheck(
  { args, cwd }: Job,
  name: string,
  clean: string,
  baseline: Job,
): Promise<[number, number]> {
  const server = spawn(process.execPath, args, { cwd, env, stdio: ['pipe', 'pipe', 'inherit'] });
  const editor = new Editor(server);
  const file = join(cwd, name);
  const leaking = clean.replaceAll('kfree(', 'pr_info("%p", ');
  const [checks, baselines] = [[], []];
  try {
    await editor.initialize(cwd);
    await editor.type(file, clean);
    for (let round = 0; round < ROUNDS; round++) {
      // No text comes twice, and each answer must differ from the last.
      const leaks = round % 2 === 0;
      const start = performance.now();
      const found = await editor.type(file, `${leaks ? leaking : clean}// ${round}\n`);
      checks.push(performance.now() - start);
      if (leaks ? !found.some(({ code }) => code === 'resource-leak') : found.length > 0)
        throw new Error(`lsp gave ${JSON.stringify(found)} for ${name}`);
      baselines.push(run(baseline).time);
    }
  } finally {
    server.stdin.end();
  }
  return [median(checks), median(baselines)];
}
