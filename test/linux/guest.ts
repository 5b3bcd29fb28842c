import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { readText } from '../../packages/input/src/read.ts';
import { type Kernel, run } from './host.ts';

/** What the guest shows after a command, once the kernel has settled. */
export interface Report {
  result: number;
  dmesg: string[];
  /** The lines that `cat` printed. */
  text: string[];
  modules: Record<string, number>;
  sysfs: Record<string, number | null>;
  tasks: Record<string, number>;
}

const SOURCES = 'test/linux/guest';
const SILENCE_LIMIT_MS = 300_000;
const KERNEL_COMMAND_LINE = [
  'console=ttyS0 loglevel=1 panic=-1 mitigations=off rcupdate.rcu_expedited=1',
  'dyndbg="file kernel/livepatch/* +p"',
].join(' ');

function buildInitrd(kernel: Kernel, work: string, extraModules: string[]): void {
  const sources = join(work, 'src');
  const root = join(work, 'root');
  cpSync(SOURCES, sources, { recursive: true });
  run('make', ['-s', '-j2', '-C', kernel.headers, `M=${sources}`, 'modules']);

  for (const dir of ['proc', 'sys', 'dev']) mkdirSync(join(root, dir), { recursive: true });
  const built = readdirSync(sources).filter((name) => name.endsWith('.ko'));
  for (const module of [...built.map((name) => join(sources, name)), ...extraModules]) {
    copyFileSync(module, join(root, basename(module)));
    run('strip', ['-g', join(root, basename(module))]);
  }
  run('cc', ['-static', '-O1', '-o', join(root, 'init'), join(sources, 'init.c')]);
  run('cpio', ['--quiet', '-o', '-H', 'newc', '-O', '../initrd'], {
    cwd: root,
    input: readdirSync(root).join('\n') + '\n',
  });
}

function splitWord(line: string): [string, string] {
  const space = line.indexOf(' ');
  return space < 0 ? [line, ''] : [line.slice(0, space), line.slice(space + 1)];
}

/** Linux under QEMU, with software emulation and no network, driven over a serial port. */
export class Guest {
  private readonly qemu: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;
  private qemuErrors = '';

  private constructor(
    readonly kernel: Kernel,
    private readonly work: string,
  ) {
    const options = [
      ['-accel', 'tcg', '-m', '512', '-smp', '1', '-nic', 'none'],
      ['-display', 'none', '-monitor', 'none', '-no-reboot'],
      ['-kernel', kernel.image, '-initrd', 'initrd', '-append', KERNEL_COMMAND_LINE],
      ['-serial', 'file:console', '-serial', 'stdio'],
    ];
    this.qemu = spawn('qemu-system-x86_64', options.flat(), { cwd: work });
    this.qemu.stderr.on('data', (data: Buffer) => (this.qemuErrors += data.toString()));
    // A dead guest is reported by the read that follows the write.
    this.qemu.stdin.on('error', () => {});
    this.lines = createInterface({ input: this.qemu.stdout })[Symbol.asyncIterator]();
  }

  /** Builds the guest in `work` and boots it. `extraModules` can then be loaded by name. */
  static async boot(kernel: Kernel, work: string, extraModules: string[] = []): Promise<Guest> {
    buildInitrd(kernel, work, extraModules);
    const guest = new Guest(kernel, work);
    const { result } = await guest.readReport('boot');
    if (result === 0) return guest;
    guest.stop();
    throw new Error(`the guest could not load the recorder's module: error ${result}`);
  }

  send(command: string): Promise<Report> {
    this.qemu.stdin.write(`${command}\n`);
    return this.readReport(command);
  }

  stop(): void {
    this.qemu.kill();
  }

  private async readReport(command: string): Promise<Report> {
    const report: Report = { result: 0, dmesg: [], text: [], modules: {}, sysfs: {}, tasks: {} };
    const watchdog = setTimeout(() => this.stop(), SILENCE_LIMIT_MS);
    try {
      for (let line = await this.lines.next(); !line.done; line = await this.lines.next()) {
        const [kind, rest] = splitWord(line.value);
        const [key, value] = splitWord(rest);
        if (kind === 'result') return { ...report, result: Number(key) };
        if (kind === 'log') report.dmesg.push(rest);
        else if (kind === 'text') report.text.push(rest);
        else if (kind === 'file') report.sysfs[key] = Number(value);
        else if (kind === 'func') report.sysfs[key] = null;
        else if (kind === 'module') report.modules[key] = Number(value);
        else if (kind === 'task') report.tasks[key] = Number(value);
      }
    } finally {
      clearTimeout(watchdog);
    }
    const console = join(this.work, 'console');
    const lastWords = existsSync(console) ? readText(console).slice(-3000) : '';
    throw new Error(`the guest stopped at '${command}'\n${this.qemuErrors}${lastWords}`);
  }
}
