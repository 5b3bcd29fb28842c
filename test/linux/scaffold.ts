import assert from 'node:assert/strict';
import { join } from 'node:path';
import type { Guest, Report } from './guest.ts';
import { type Kernel, run } from './host.ts';
import { KERNEL_TROUBLE } from './record.ts';

const NAME = 'demo_fix';

/** Scaffolds, lints and compiles a module with the real command, and returns its `.ko`. */
export function buildScaffold(kernel: Kernel, work: string): string {
  const dir = join(work, NAME);
  run('npm', ['run', '-s', 'build']);
  run(process.execPath, ['dist/klpkit.js', 'new', dir, '--lang', 'c']);
  const output = run('make', [`KDIR=${kernel.headers}`, 'W=1'], { cwd: dir });
  assert.doesNotMatch(output, /warning/i);
  // After the build, so that the files it leaves in the folder are seen not to matter.
  const lint = run(process.execPath, ['dist/klpkit.js', 'lint', dir, '--format', 'json']);
  assert.deepEqual(JSON.parse(lint), { diagnostics: [] });
  return join(dir, `${NAME}.ko`);
}

/** Takes the scaffold through a whole life, and compares dmesg and the patched file. */
export async function checkScaffold(guest: Guest): Promise<void> {
  const dmesg: string[] = [];
  const succeed = async (command: string): Promise<Report> => {
    const report = await guest.send(command);
    assert.equal(
      report.result,
      0,
      `${command}: error ${report.result}\n${report.dmesg.join('\n')}`,
    );
    dmesg.push(...report.dmesg);
    return report;
  };
  const patchedFile = async (): Promise<string[]> => (await succeed('cat /proc/execdomains')).text;

  const original = await patchedFile();
  await succeed(`insmod ${NAME}`);
  assert.deepEqual(await patchedFile(), [...original, `${NAME}: 0 modules loaded`]);
  await succeed('insmod mod_a');
  assert.deepEqual(await patchedFile(), [...original, `${NAME}: 1 modules loaded`]);
  await succeed(`enabled ${NAME} 0`);
  assert.deepEqual((await succeed(`rmmod ${NAME}`)).sysfs, {});
  // This walks the module notifiers, so one that was left behind would crash the kernel here.
  await succeed('rmmod mod_a');
  assert.deepEqual(await patchedFile(), original);

  assert.doesNotMatch(dmesg.join('\n'), KERNEL_TROUBLE);
  assert.deepEqual(
    dmesg.filter((line) => line.includes(NAME) && !line.includes('tainting kernel')),
    [
      `livepatch: enabling patch '${NAME}'`,
      `livepatch: '${NAME}': initializing patching transition`,
      `${NAME}: pre-patch`,
      `livepatch: '${NAME}': starting patching transition`,
      `livepatch: '${NAME}': completing patching transition`,
      `${NAME}: post-patch`,
      `livepatch: '${NAME}': patching complete`,
      `livepatch: '${NAME}': initializing unpatching transition`,
      `${NAME}: pre-unpatch`,
      `livepatch: '${NAME}': starting unpatching transition`,
      `livepatch: '${NAME}': completing unpatching transition`,
      `${NAME}: post-unpatch`,
      `livepatch: '${NAME}': unpatching complete`,
    ],
  );
}
