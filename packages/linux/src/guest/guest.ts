// Linux under QEMU, driven by requests to its init (guest/init.c).

import { createInterface } from 'node:readline';
import { InputError } from '@klpkit/input';
import type { Host } from '../host/host.ts';
import { requireTools } from '../host/tools.ts';
import type { Initramfs } from './initramfs.ts';
import { accelerators, Qemu } from './qemu.ts';

const BOOT_LIMIT_MS = { kvm: 60_000, tcg: 300_000 };
const SNAPSHOT = 'booted';

export interface Answer {
  /** 0, a negative errno, or a shell's exit status. */
  result: number;
  output: string;
}

export interface LogLine {
  level: number;
  /** Milliseconds since the boot. */
  time: number;
  text: string;
}

/** The guest will not answer: it crashed, or was given up on. */
export class GuestStopped extends Error {}

interface Request {
  output: Buffer[];
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/** A record is `priority,sequence,microseconds,flags;text`, with its odd bytes as `\xNN`. */
function logLinesOf(record: string): LogLine[] {
  const [priority, , microseconds] = record.split(',', 3).map(Number);
  const escaped = record.slice(record.indexOf(';') + 1);
  const bytes = escaped.replace(/\\x([\da-f]{2})/g, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  const lines = Buffer.from(bytes, 'latin1').toString().split('\n');
  return lines.map((text) => ({ level: priority! & 7, time: microseconds! / 1000, text }));
}

function lastWords(console: string): string {
  const lines = console.split(/[\r\n]+/).filter((line) => line && !line.includes('warning: '));
  const telling = lines.filter((line) => /klpkit|panic|qemu|BUG/.test(line));
  return (telling.length > 0 ? telling : lines).slice(-3).join(' | ') || 'it said nothing';
}

export class Guest {
  onLog: (line: LogLine) => void = () => {};
  /** Gets each report of the watcher's, as words. */
  onReport: (words: string[]) => void = () => {};
  private readonly qemu: Qemu;
  private readonly open = new Map<number, Request>();
  private requestCount = 0;
  private isStopped = false;
  private isFresh = true;
  /** What is still in the pipe from before a restore is not to be believed. */
  private isListening = true;

  private constructor(qemu: Qemu) {
    this.qemu = qemu;
    qemu.onStop = () => this.abandon();
    createInterface({ input: qemu.events })
      .on('error', () => {})
      .on('line', (line) => this.receive(line));
  }

  static async boot(host: Host, system: Initramfs): Promise<Guest> {
    requireTools('qemu-system-x86_64');
    host.progress(`Booting Linux ${host.kernel.release}`);
    const initramfs = system.finish();
    let said = '';
    for (const accelerator of accelerators()) {
      const guest = new Guest(new Qemu(host, accelerator, initramfs));
      const limit = setTimeout(() => guest.abandon(), BOOT_LIMIT_MS[accelerator]);
      try {
        await guest.answerTo(0);
        return guest;
      } catch {
        guest.stop();
        said = lastWords(guest.qemu.console);
      } finally {
        clearTimeout(limit);
      }
    }
    throw new InputError(`Linux ${host.kernel.release} did not start under QEMU: ${said}`);
  }

  /** The verbs are those of `serve` in guest/init.c. */
  request(verb: string, ...args: string[]): Promise<Answer> {
    if (this.isStopped) return Promise.reject(new GuestStopped());
    this.isFresh = false;
    const words = args.map((text) => `x${Buffer.from(text).toString('hex')}`);
    this.qemu.requests.write(`${[++this.requestCount, verb, ...words].join(' ')}\n`);
    return this.answerTo(this.requestCount);
  }

  /** Gives the watcher orders, and returns the first failure. */
  async order(...lines: string[]): Promise<number> {
    return (await this.request('order', lines.join('\n'))).result;
  }

  /** The paths that match, each with its text if `contents` is set. Folders end in "/". */
  async glob(pattern: string, contents: boolean = false): Promise<Map<string, string>> {
    const { output } = await this.request('glob', pattern, contents ? 'contents' : '');
    const entries = output.matchAll(contents ? /([^\0]+)\0([^\0]*)\0/g : /([^\0]+)\0()/g);
    return new Map([...entries].map(([, path, text]) => [path!, text!]));
  }

  async takeSnapshot(): Promise<void> {
    await this.monitor(`savevm ${SNAPSHOT}`);
    this.isFresh = true;
  }

  /** Back to the snapshot, whatever has happened since. */
  async restore(): Promise<void> {
    if (this.isFresh) return;
    this.abandon();
    this.isListening = false;
    await this.monitor(`loadvm ${SNAPSHOT}`);
    // After a reset QEMU waits to be told.
    await this.qemu.command('cont');
    this.isStopped = false;
    // The first newline ends a request that was only half read, and the second a half-written report.
    this.qemu.requests.write('\n');
    await this.order('say ');
    this.isListening = true;
  }

  /** Fails every open request. */
  abandon(): void {
    this.isStopped = true;
    for (const request of this.open.values()) request.reject(new GuestStopped());
    this.open.clear();
  }

  /** Where the CPU is, and whether it is idle. */
  async instructionPointer(): Promise<{ address: bigint; isIdle: boolean }> {
    const registers = await this.qemu.command('info registers');
    return {
      address: BigInt(`0x${/RIP=([\da-f]+)/.exec(registers)?.[1] ?? '0'}`),
      isIdle: registers.includes('HLT=1'),
    };
  }

  stop(): void {
    this.abandon();
    this.qemu.stop();
  }

  private async monitor(line: string): Promise<void> {
    const complaint = (await this.qemu.command(line)).trim();
    if (complaint)
      throw new InputError(`QEMU could not keep a snapshot of the guest: ${complaint}`);
  }

  private answerTo(id: number): Promise<Answer> {
    return new Promise((resolve, reject) => this.open.set(id, { output: [], resolve, reject }));
  }

  private receive(line: string): void {
    const words = line.split(' ');
    const [kind, id, value = ''] = words;
    const request = this.open.get(Number(id));
    if (kind === 'output') {
      request?.output.push(Buffer.from(value, 'hex'));
    } else if (kind === 'answer') {
      this.open.delete(Number(id));
      request?.resolve({ result: Number(value), output: Buffer.concat(request.output).toString() });
    } else if (this.isListening && !this.isStopped) {
      if (kind === 'log') logLinesOf(line.slice('log '.length)).forEach(this.onLog);
      else this.onReport(words);
    }
  }
}
