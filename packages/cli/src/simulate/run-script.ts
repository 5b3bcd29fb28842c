import { fileURLToPath } from 'node:url';
import { createKernel, parseScript, type Kernel, type KernelOptions } from '@klpkit/runtime';
import type { Plugin } from '@klpkit/sdk';
import { Bundles } from './bundles.ts';
import { failureOf, play } from './play.ts';

/** Options of `runScript`. */
export interface ScriptOptions extends KernelOptions {
  /** Added to the built-in ones. */
  plugins?: readonly Plugin[] | undefined;
  /** Where to look for the script's files before the working folder: a path or a `file:` URL. */
  folder?: string | { href: string } | undefined;
}

/** What a script did. */
export interface ScriptResult {
  /** No command failed, and the kernel has no fault. */
  ok: boolean;
  /** The lines that its commands printed. */
  output: string[];
  /** For each command that failed, its line and why. */
  failures: string[];
  /** The kernel as the script left it, with its `dmesg()` and `faults`. */
  kernel: Kernel;
}

/** Runs the text of a script on a new kernel, as `klpkit run --script` does. It reads no config. */
export async function runScript(
  script: string,
  options: ScriptOptions = {},
): Promise<ScriptResult> {
  const { folder: given = '.', plugins } = options;
  const folder = typeof given === 'string' ? given : fileURLToPath(given.href);
  const commands = parseScript(script, 'script');
  const kernel = createKernel(options);
  const output: string[] = [];
  const failures: string[] = [];
  await play(
    kernel,
    commands,
    { bundles: new Bundles(plugins), folder },
    {
      after(command, outcome) {
        for (const line of outcome.output) output.push(line);
        if (outcome.failed) failures.push(failureOf(command, outcome));
      },
    },
  );
  return { ok: failures.length === 0 && kernel.faults.length === 0, output, failures, kernel };
}
