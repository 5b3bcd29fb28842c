// Reads a patch's relocations, and says where the watcher is to hook it and which globals it reaches.

import { InputError } from '@klpkit/input';
import { EINTR, EINVAL, ENOMEM, type FunctionRecord } from '@klpkit/sdk';
import { RELOCATION, type ElfSymbol, type Relocation, type Section } from '../module/elf.ts';
import type { ModuleFile, Place } from '../module/module-file.ts';
import type { KernelFunction, Linkage } from './linkage.ts';
import { isAccounted, roleOf, ROLES, type Role } from './roles.ts';
import { storeOf } from './stores.ts';

/** As in guest/watch.h and guest/modules.c. */
const LIMITS = { sites: 8192, marks: 8192, modules: 16 };
const MARKS = ['section', 'data', 'global', 'store'] as const;
const [ANY_ARGUMENT, NO_ARGUMENT] = [254, 255];

/** What the compiler calls for its own ends, or the kernel rewrites as the module loads. */
const PLUMBING =
  /^(__(fentry__|x86_|SCT__|stack_chk|asan_|ubsan_|tsan_|sanitizer_|fortify|list_(add|del)|sw_hweight|(get|put)_user|check_object_size|dynamic_|warn_printk|might_)|_printk|___ratelimit|fortify_panic|lock_(acquire|release|is_held)|lockdep_|debug_|trace_hardirqs|preempt_count|__(mutex|raw_spin_lock)_init|__init_(swait|waitqueue)|init_timer_key|delayed_work_timer_fn)/;

/** A call to the kernel, or the start of one of the patch's functions. */
export interface Site extends Place {
  id: number;
  role: Role;
  callee: KernelFunction | undefined;
  /** What the watcher returns in place of the call, if it can fail. */
  failure: number | undefined;
}

export interface Store extends Place {
  symbol: string;
  /** From the symbol. */
  at: number;
}

/** kpatch-build names what the kernel resolves for it `.klp.sym.OBJECT.NAME,POSITION`. */
function importOf({ name }: ElfSymbol): { name: string; object: string } {
  const [, object = 'vmlinux', plain = name] = /^\.klp\.sym\.([^.]+)\.(.+),\d+$/.exec(name) ?? [];
  return { name: plain, object };
}

function failureOf(record: FunctionRecord | undefined, [role]: Role): number | undefined {
  if (role === 'enable') return -EINVAL;
  if (role === 'shadow') return 0;
  if (!record?.failure || record.variants?.some((variant) => 'failure' in variant))
    return undefined;
  const nature = record.acquires?.[0]?.nature;
  const errno = nature === 'lock' || nature === 'semaphore' ? -EINTR : -ENOMEM;
  return { null: 0, false: 0, true: 1, errno, 'error-pointer': errno }[record.failure];
}

function isCall({ section, offset, type }: Relocation): boolean {
  const [before = 0, opcode = 0] = [section.bytes[offset - 2], section.bytes[offset - 1]];
  const jumps = opcode === 0xe8 || opcode === 0xe9 || (before === 0x0f && opcode >> 4 === 0x8);
  return section.isCode && jumps && (type === RELOCATION.call || type === RELOCATION.relative);
}

export class Plan {
  readonly modules: readonly ModuleFile[];
  readonly linkage: Linkage;
  readonly sites: Site[] = [];
  readonly stores: Store[] = [];
  /** Calls that are bound only when their module loads, too late to hook. */
  readonly lateCalls = new Set<string>();
  /** For the watcher, one a line. */
  readonly orders: string[] = [];
  private readonly anchors = new Map<Section, ElfSymbol>();
  private markCount = 0;

  constructor(modules: readonly ModuleFile[], linkage: Linkage) {
    this.modules = modules;
    this.linkage = linkage;
    for (const [index, module] of modules.entries()) {
      this.add(module);
      if (
        this.sites.length > LIMITS.sites ||
        this.markCount > LIMITS.marks ||
        index >= LIMITS.modules
      )
        throw new InputError(
          `one guest watches up to ${LIMITS.modules} patches with ${LIMITS.sites} functions and kernel calls in all, and this is more`,
          { file: module.file },
        );
    }
  }

  private add(module: ModuleFile): void {
    this.orders.push(`plan ${module.name}`);
    for (const symbol of module.elf.symbols) {
      const { section, value, index } = symbol;
      if (
        !section?.isLoaded ||
        this.anchors.has(section) ||
        /percpu|^\.modinfo|^__versions/.test(section.name)
      )
        continue;
      this.anchors.set(section, symbol);
      this.mark('section', index, -value, 0);
      if (/^\.(data|bss)/.test(section.name) && section.alignment >= 8)
        this.mark('data', index, -value, section.size);
    }
    const marks = new Map<string, Parameters<Plan['mark']>>();
    for (const relocation of module.elf.relocations.filter(({ symbol }) => symbol.isImported)) {
      const { section, offset, symbol, type, addend } = relocation;
      const store = storeOf(relocation);
      if (isCall(relocation)) {
        this.addCall(module, relocation);
      } else if (store && store.offset >= 0) {
        this.stores.push({
          module,
          section,
          offset,
          symbol: importOf(symbol).name,
          at: store.offset,
        });
        marks.set(`store ${symbol.index} ${store.offset} ${store.size}`, [
          'store',
          symbol.index,
          store.offset,
          store.size,
        ]);
      } else if (
        (type === RELOCATION.absolute32 || type === RELOCATION.absolute64) &&
        addend >= 0
      ) {
        marks.set(`global ${symbol.index} ${addend}`, ['global', symbol.index, addend, 0]);
      }
    }
    for (const mark of marks.values()) this.mark(...mark);
  }

  private addCall(module: ModuleFile, { section, offset, symbol }: Relocation): void {
    const { name, object } = importOf(symbol);
    const anchor = this.anchors.get(section);
    const isEntry = name === '__fentry__';
    if (!anchor || section.name.startsWith('.altinstr') || (PLUMBING.test(name) && !isEntry))
      return;
    const callee = isEntry ? undefined : this.linkage.functionOf(name);
    const role: Role | undefined = callee ? roleOf(callee, this.linkage) : ['entry'];
    if (!role) return;
    if (object !== 'vmlinux') {
      this.lateCalls.add(name);
      return;
    }
    const failure = failureOf(callee?.record, role);
    this.sites.push({ id: this.sites.length, module, section, offset, role, callee, failure });
    const takesFlags = callee?.record?.sleeps === 'gfp' || role[0] === 'shadow';
    const flags = callee?.flags ?? (takesFlags ? ANY_ARGUMENT : undefined);
    const always = failure !== undefined || isAccounted(callee?.record ?? {});
    const numbers = [
      anchor.index,
      offset - anchor.value,
      ROLES.indexOf(role[0]),
      ...[role[1], role[2], flags].map((argument) => argument ?? NO_ARGUMENT),
      Number(always),
      failure ?? 0,
    ];
    this.orders.push(`site ${numbers.join(' ')}`);
  }

  private mark(kind: (typeof MARKS)[number], symbol: number, offset: number, size: number): void {
    this.markCount++;
    this.orders.push(`mark ${MARKS.indexOf(kind)} ${symbol} ${offset} ${size}`);
  }
}
