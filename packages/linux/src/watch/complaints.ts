// Reads the kernel's own reports out of its log: an oops, a WARN, and those of the debug options.

import type { FaultId } from '@klpkit/kernel-api';

/** The first line of each kind of report. The first pattern that matches decides. */
const HEADLINES: [RegExp, FaultId][] = [
  [/^BUG: K(ASAN|FENCE): (double-free|invalid[- ]free)/, 'double-free'],
  [/^BUG: K(ASAN|FENCE): \S*use-after-free/, 'use-after-free'],
  [
    /^BUG: (sleeping function called|scheduling while atomic)|^\[ BUG: Invalid wait context|^Voluntary context switch within RCU/,
    'sleep-in-atomic',
  ],
  [
    /^BUG: workqueue leaked|^WARNING: (lock held when returning|.* still has locks held)/,
    'lock-held',
  ],
  [
    /^WARNING: (possible .*(locking|lock inversion)|inconsistent lock state|.*lock order detected)/,
    'deadlock',
  ],
  [/^WARNING: bad unlock balance/, 'bad-release'],
  [/^WARNING: held lock freed|^BUG \S+ \(.*\): Poison overwritten/, 'use-after-free'],
  [/^BUG \S+ \(.*\): Object already free/, 'double-free'],
  [/^BUG \S+ \(.*\): Objects remaining/, 'leak'],
  [/^BUG: (TASK |IRQ )?stack guard page/, 'stack-overflow'],
  [/^INFO: task .* blocked for more/, 'deadlock'],
  [/^rcu: INFO: .* stall|soft lockup - CPU/, 'soft-lockup'],
  [/^WARNING: (CPU: \d|suspicious RCU|.* at .*CPU#)|^UBSAN: /, 'warn-on'],
  [
    /^BUG: (kernel NULL|unable to handle|Bad page|Bad rss|KASAN|KFENCE|spinlock|rwlock|using |bad usercopy)|^BUG \S+ \((Not tainted|Tainted: )|^kernel BUG at |^(Oops: )?(general protection fault|divide error|invalid opcode|stack segment)|^Kernel panic - not syncing/,
    'oops',
  ],
];

/** The level of a report's first line is never below this, and a patch's own chatter usually is. */
const KERN_WARNING = 4;
const FRAME = /^(RIP: \w+:| )([\w.]+)\+0x([\da-f]+)\/0x([\da-f]+) \[(\w+)/;
const POISON = /\b(0x)?(6b){4,}/;

export interface Frame {
  module: string;
  function: string;
  /** Of an instruction, and not of the one after a call. */
  offset: number;
  size: number;
}

export interface Complaint {
  rule: FaultId;
  headline: string;
  /** The frames that are in modules and that the unwinder is sure of, innermost first. */
  frames: Frame[];
  /** The instruction that faulted, if it has no symbol, and the object that the allocator names. */
  address: bigint | undefined;
  /** What a page fault was at. */
  accessed: bigint | undefined;
}

/** Without what changes from run to run. */
const steady = (line: string): string =>
  line
    .replace(
      /CPU: \d+ PID: \d+ |\s*\((Not tainted|Tainted:.*)\)|: \d{4} \[#\d+\].*|\+0x[\da-f]+\/0x[\da-f]+|\/\d+\/0x[\da-f]+$/g,
      '',
    )
    .replace(/ at \S*klpkit-build\//, ' at ');

export class ComplaintReader {
  private current: Complaint | undefined;
  /** What a WARN prints before its own first line. */
  private preamble: string[] | undefined;

  /** Returns the complaint that this line starts. It grows with the lines that follow. */
  read(level: number, text: string): Complaint | undefined {
    if (text.includes('[ cut here ]')) {
      this.preamble = [];
      return undefined;
    }
    const rule =
      level <= KERN_WARNING ? HEADLINES.find(([pattern]) => pattern.test(text))?.[1] : undefined;
    if (!rule) {
      this.preamble?.push(text);
      this.extend(text);
      return undefined;
    }
    const [said] = this.preamble ?? [];
    this.preamble = undefined;
    // One crash has several lines that could each start a report.
    if (rule === 'oops' && this.current?.rule === 'oops' && this.current.frames.length === 0)
      return undefined;
    const headline = said && rule === 'warn-on' ? `WARNING: ${said}` : steady(text);
    const [, accessed] = /page fault for address: ([\da-f]+)/.exec(text) ?? [];
    this.current = {
      rule,
      headline,
      frames: [],
      address: undefined,
      accessed: accessed === undefined ? undefined : BigInt(`0x${accessed}`),
    };
    this.extend(text);
    return this.current;
  }

  private extend(text: string): void {
    const { current } = this;
    if (!current) return;
    if (current.rule === 'oops' && POISON.test(text) && /fault/.test(text))
      current.rule = 'use-after-free';
    const [, address] = /^(?:RIP: \w+:|Object )0x([\da-f]{16})\b/.exec(text) ?? [];
    if (address) current.address ??= BigInt(`0x${address}`);
    const [, start, name, offset, size, module] = FRAME.exec(text) ?? [];
    if (module)
      current.frames.push({
        module,
        function: name!,
        offset: parseInt(offset!, 16) - Number(start === ' '),
        size: parseInt(size!, 16),
      });
    // KASAN goes on to the stacks of other times.
    if (/^(---\[ end|(Allocated|Freed) by task)/.test(text)) this.current = undefined;
  }
}
