import { spawnSync } from 'node:child_process';

// Loading extra certificates triples Node's start, which would flatter every ratio.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
export { env };

const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** A process: its arguments, and the exit statuses that mean it did its work. */
export interface Job {
  /** By default, Node. */
  program?: string;
  args: string[];
  cwd: string;
  statuses?: number[];
  /** Text that its output must have. */
  prints?: string;
}

export function run({ program = process.execPath, args, cwd, statuses = [0], prints = '' }: Job): {
  time: number;
  stderr: string;
} {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const time = performance.now() - start;
  if (!statuses.includes(status ?? -1) || !stdout.includes(prints)) {
    throw new Error(
      `${program} ${args.join(' ')} ended with ${status}:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`,
    );
  }
  return { time, stderr };
}

export const median = (times: number[]): number =>
  times.toSorted((a, b) => a - b)[times.length >> 1];

/** Median milliseconds of each job, after a warm-up. They take turns, so that noise hits all alike. */
export function medians<const Jobs extends Job[]>(
  rounds: number,
  ...jobs: Jobs
): { [K in keyof Jobs]: number } {
  for (const job of jobs) run(job);
  const times = Array.from({ length: rounds }, () => jobs.map((job) => run(job).time));
  return jobs.map((_, index) => median(times.map((round) => round[index]))) as {
    [K in keyof Jobs]: number;
  };
}

export function peakMegabytes(job: Job): number {
  const { stderr } = run({ ...job, args: ['--import', REPORT_MEMORY, ...job.args] });
  return Number(stderr.trim().split('\n').at(-1)) / 1024;
}
