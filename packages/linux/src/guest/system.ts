// The programs that the guest runs: its init, the watcher, and a shell for workloads.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '@klpkit/input';
import { digest } from '../host/cache.ts';
import type { Host } from '../host/host.ts';
import { installAdvice, pathOf, requireTools } from '../host/tools.ts';
import { kbuild } from '../module/kbuild.ts';
import { Initramfs } from './initramfs.ts';

export const WATCHER = 'klpkit_watch';

// This file runs from packages/linux/src/guest, or bundled beside a copy of the C.
const sourceFolder = (): string =>
  fileURLToPath(
    new URL(import.meta.url.endsWith('.ts') ? '../../guest' : 'guest', import.meta.url),
  );

async function buildWatcher(host: Host): Promise<Buffer> {
  const folder = sourceFolder();
  const files = new Map(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]),
  );
  const { modules } = await kbuild(host, { label: "klpkit's watcher module", files });
  return modules.get(`${WATCHER}.ko`)!;
}

async function buildInit({ workspace, cache }: Host): Promise<Buffer> {
  const source = join(sourceFolder(), 'init.c');
  const key = digest('init', readFileSync(source));
  const kept = cache.read<Buffer>(key);
  if (kept) return kept;
  requireTools('gcc');
  const output = join(workspace.newFolder(), 'init');
  const { ok, stderr } = await workspace.run('gcc', ['-static', '-s', '-O1', '-o', output, source]);
  if (!ok) {
    const reason = stderr.split('\n').find((line) => /error|cannot/.test(line));
    throw new InputError(
      `gcc cannot link the guest's init statically (${reason}). ${installAdvice(['libc6-dev'])}`,
    );
  }
  cache.write(key, readFileSync(output));
  return readFileSync(output);
}

async function addBusybox({ workspace }: Host, system: Initramfs): Promise<void> {
  const busybox = pathOf('busybox')!;
  const bytes = readFileSync(busybox);
  system.addFile('/bin/busybox', bytes);
  const { stdout: applets } = await workspace.run(busybox, ['--list']);
  for (const applet of applets.toString().match(/\S+/g) ?? [])
    system.addLink(`/bin/${applet}`, 'busybox');
  if (!bytes.includes('/ld-')) return;
  const { stdout: libraries } = await workspace.run('ldd', [busybox]);
  for (const library of libraries.toString().match(/\/\S+/g) ?? [])
    system.addFile(library, readFileSync(library));
}

/** Without `shell`, busybox need not be installed. */
export async function guestSystem(host: Host, shell: boolean): Promise<Initramfs> {
  const system = new Initramfs();
  const [watcher, init] = await Promise.all([buildWatcher(host), buildInit(host)]);
  for (const folder of ['/proc', '/sys', '/dev', '/tmp']) system.addFolder(folder);
  system.addFile('/init', init);
  system.addFile(`/klpkit/${WATCHER}.ko`, watcher);
  if (shell) await addBusybox(host, system);
  return system;
}
