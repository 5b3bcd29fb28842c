// One QEMU process. The guest has no network, no disk and no shared folder.

import type { ChildProcess } from 'node:child_process';
import { constants, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex, Readable } from 'node:stream';
import { InputError } from '@klpkit/input';
import type { Host } from '../host/host.ts';
import { bootableImage } from '../host/kernel.ts';
import { canUse } from '../host/tools.ts';

/** The file descriptors that QEMU is given. */
const CHANNEL = { monitor: 3, requests: 4, events: 5 };
const ENDED = 'QEMU ended in the middle of the run. It may have been killed, or short of memory';
const MEGABYTE = 2 ** 20;

const KERNEL_COMMAND_LINE = [
  'console=ttyS0 quiet oops=panic panic=0',
  // Addresses that repeat make a life replay, and the watcher rewrites calls.
  'nokaslr no_hash_pointers ibt=off mitigations=off',
  'slub_debug=FZP preempt=voluntary rcupdate.rcu_expedited=1 nowatchdog',
  // These only slow the boot, or upset a guest that is paused and restored.
  'no_timer_check tsc=reliable cryptomgr.notests noreplace-smp raid=noautodetect',
  'dyndbg="file kernel/livepatch/* +p"',
].join(' ');

export type Accelerator = 'kvm' | 'tcg';

/** Best first. Without the CPU's help, a /dev/kvm runs only kernels that were built for it. */
export function accelerators(): Accelerator[] {
  const hasKvm =
    canUse('/dev/kvm', constants.R_OK | constants.W_OK) &&
    /\b(vmx|svm)\b/.test(readFileSync('/proc/cpuinfo', 'utf8'));
  return hasKvm ? ['kvm', 'tcg'] : ['tcg'];
}

function argumentsFor(
  { kernel }: Host,
  accelerator: Accelerator,
  initrd: string,
  size: number,
): string[] {
  const megabytes = (kernel.config.has('KASAN') ? 512 : 256) + Math.ceil((4 * size) / MEGABYTE);
  const socket = (name: keyof typeof CHANNEL): string[] => [
    '-chardev',
    `socket,id=${name},fd=${CHANNEL[name]}`,
  ];
  return [
    ['-nodefaults', '-no-user-config', '-display', 'none', '-nic', 'none'],
    // The watcher relies on there being one CPU.
    ['-accel', accelerator, '-cpu', 'Nehalem', '-smp', '1', '-m', String(megabytes)],
    ['-no-reboot', '-no-shutdown'],
    ['-kernel', bootableImage(kernel), '-initrd', initrd, '-append', KERNEL_COMMAND_LINE],
    // A device for drivers to probe. It is connected to nothing.
    ['-device', 'virtio-net-pci,romfile='],
    // Attached to no device: it only holds the snapshot, in a file that QEMU unlinks at once.
    ['-drive', 'if=none,file=null-co://,format=raw,snapshot=on'],
    [...socket('monitor'), '-mon', 'chardev=monitor,mode=control'],
    [...socket('requests'), '-serial', 'stdio', '-serial', 'chardev:requests'],
    [...socket('events'), '-device', 'isa-debugcon,iobase=0xe9,chardev=events'],
  ].flat();
}

interface MonitorMessage {
  return?: unknown;
  error?: { desc: string };
  event?: string;
}

export class Qemu {
  /** What the guest wrote to its console before the watcher took over, and QEMU's own complaints. */
  console = '';
  readonly events: Readable;
  readonly requests: Duplex;
  /** Called when the guest resets or powers off, or QEMU ends. */
  onStop: () => void = () => {};
  private readonly child: ChildProcess;
  private readonly monitor: Duplex;
  private readonly waiting: ((message: MonitorMessage) => void)[] = [];
  private hasEnded = false;

  constructor(host: Host, accelerator: Accelerator, initramfs: Buffer) {
    const initrd = join(host.workspace.newFolder(), 'initrd');
    writeFileSync(initrd, initramfs);
    const args = argumentsFor(host, accelerator, initrd, initramfs.length);
    this.child = host.workspace.start('qemu-system-x86_64', args, Array<'pipe'>(6).fill('pipe'));
    const streams = this.child.stdio as unknown as Duplex[];
    // A dead QEMU is reported once, by `onStop`.
    for (const stream of streams) stream.on('error', () => {});
    for (const stream of [this.child.stdout!, this.child.stderr!])
      stream.on('data', (bytes: Buffer) => this.heard(bytes.toString()));
    this.monitor = streams[CHANNEL.monitor]!;
    this.requests = streams[CHANNEL.requests]!;
    this.events = streams[CHANNEL.events]!;
    createInterface({ input: this.monitor })
      .on('error', () => {})
      .on('line', (line) => this.receive(JSON.parse(line) as MonitorMessage));
    this.child.once('close', () => {
      this.hasEnded = true;
      for (const answer of this.waiting.splice(0)) answer({ error: { desc: ENDED } });
      this.onStop();
    });
    this.execute('qmp_capabilities').catch(() => {});
  }

  /** Runs a command of QEMU's human monitor, and returns what it prints. */
  async command(line: string): Promise<string> {
    return String(await this.execute('human-monitor-command', { 'command-line': line }));
  }

  stop(): void {
    this.onStop = () => {};
    this.child.kill('SIGKILL');
  }

  private heard(text: string): void {
    this.console = (this.console + text).slice(-8000);
    if (text.includes('\n') && /end Kernel panic|KVM internal error/.test(this.console))
      this.onStop();
  }

  private receive(message: MonitorMessage): void {
    if (message.event === 'SHUTDOWN') this.onStop();
    if ('return' in message || message.error) this.waiting.shift()?.(message);
  }

  private execute(name: string, parameters: object = {}): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.hasEnded) return reject(new InputError(ENDED));
      this.waiting.push((message) =>
        message.error ? reject(new InputError(message.error.desc)) : resolve(message.return),
      );
      this.monitor.write(`${JSON.stringify({ execute: name, arguments: parameters })}\n`);
    });
  }
}
