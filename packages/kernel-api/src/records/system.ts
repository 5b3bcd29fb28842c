// Notifier chains, hotplug, tracing, interrupts, power and cryptography.
import {
  ATOMIC_NOTIFIER,
  BLOCKING,
  ERRORS_ARE_FINE,
  HOTPLUG,
  INFALLIBLE,
  NOTIFIER,
  NULL_IS_FINE,
  SLEEPS,
  type Table,
  allocated,
  counted,
  entered,
  made,
  madeOrError,
  notifier,
  registered,
  registers,
  spell,
} from './build.ts';

const PATCHES_TEXT = { both: { sleeps: true, takesLocks: [HOTPLUG] } };
const UNDER_HOTPLUG = { both: { sleeps: true, needsLocks: [HOTPLUG] } };

/** For these the kernel picks a state, and returns it. */
const DYNAMIC_STATE = {
  variants: [
    {
      argument: 0,
      is: ['CPUHP_AP_ONLINE_DYN', 'CPUHP_BP_PREPARE_DYN'],
      returns: { min: 1 },
      acquires: [{ kind: 'hotplug state', nature: 'registration', handle: 'result' }],
    },
  ],
} as const;

const interruptHandler = (device: number): Parameters<typeof registered>[3] => ({
  key: [0, device],
  release: { handle: [0, 1] },
  both: SLEEPS,
  take: { handlers: [{ function: 1, when: 'while-held', atomic: 'an interrupt handler' }] },
});

const transform = (kind: string, type: string): ReturnType<typeof made> =>
  madeOrError(kind, `crypto_alloc_${type}`, `crypto_free_${type}`, ERRORS_ARE_FINE);

export const system = (): Table => [
  [
    'include/linux/notifier.h',
    registered(
      'notifier',
      'atomic_notifier_chain_register',
      'atomic_notifier_chain_unregister',
      notifier(1, true, [0, 1]),
    ),
    registered(
      'notifier',
      spell('blocking srcu', '_notifier_chain_register'),
      spell('blocking srcu', '_notifier_chain_unregister'),
      notifier(1, false, [0, 1]),
    ),
    registered('notifier', 'raw_notifier_chain_register', 'raw_notifier_chain_unregister', {
      key: [0, 1],
    }),
  ],
  ['include/linux/kdebug.h', registers('register_die_notifier', ATOMIC_NOTIFIER)],
  ['include/linux/keyboard.h', registers('register_keyboard_notifier', ATOMIC_NOTIFIER)],
  ['include/linux/vt_kern.h', registers('register_vt_notifier', ATOMIC_NOTIFIER)],
  ['include/linux/memory.h', registers('register_memory_notifier', NOTIFIER)],
  ['include/linux/oom.h', registers('register_oom_notifier', NOTIFIER)],
  ['include/linux/suspend.h', registers('register_pm_notifier', NOTIFIER)],
  ['include/linux/security.h', registers('register_blocking_lsm_notifier', NOTIFIER)],
  ['include/linux/vmalloc.h', registers('register_vmap_purge_notifier', NOTIFIER)],
  ['include/linux/random.h', registers('register_random_vmfork_notifier', NOTIFIER)],
  ['include/linux/cpu_pm.h', registers('cpu_pm_register_notifier')],
  ['include/linux/pvclock_gtod.h', registers('pvclock_gtod_register_notifier')],
  ['include/linux/mmu_notifier.h', registers('mmu_notifier_register', BLOCKING)],
  [
    'include/linux/preempt.h',
    registers('preempt_notifier_register', INFALLIBLE),
    counted('preempt notifier user', 'preempt_notifier_inc', 'preempt_notifier_dec', {
      key: 'none',
      both: SLEEPS,
    }),
  ],
  ['include/linux/user-return-notifier.h', registers('user_return_notifier_register', INFALLIBLE)],
  ['arch/x86/include/asm/mce.h', registers('mce_register_decode_chain', INFALLIBLE)],
  [
    'arch/x86/include/asm/nmi.h',
    registers('register_nmi_handler', { key: [0, 3], release: { handle: [0, 1] }, give: SLEEPS }),
  ],
  [
    'include/linux/cpuhotplug.h',
    registered(
      'hotplug state',
      spell('cpuhp_setup_state', '- _nocalls _multi'),
      'cpuhp_remove_state cpuhp_remove_state_nocalls cpuhp_remove_multi_state',
      { ...PATCHES_TEXT, take: DYNAMIC_STATE },
    ),
    registered(
      'hotplug state',
      spell('cpuhp_setup_state', '- _nocalls', '_cpuslocked'),
      'cpuhp_remove_state_nocalls_cpuslocked',
      { ...UNDER_HOTPLUG, take: DYNAMIC_STATE },
    ),
    registered(
      'hotplug instance',
      spell('cpuhp_state_add_instance', '- _nocalls'),
      spell('cpuhp_state_remove_instance', '- _nocalls'),
      { key: [1], ...PATCHES_TEXT },
    ),
  ],
  [
    'include/linux/jump_label.h',
    counted(
      'static key',
      'static_branch_inc static_key_slow_inc',
      'static_branch_dec static_key_slow_dec',
      PATCHES_TEXT,
    ),
    counted(
      'static key',
      'static_branch_inc_cpuslocked',
      'static_branch_dec_cpuslocked',
      UNDER_HOTPLUG,
    ),
    {
      [spell('static_branch static_key', '_enable _disable')]: PATCHES_TEXT.both,
      [spell('static_branch static_key', '_enable _disable', '_cpuslocked')]: UNDER_HOTPLUG.both,
    },
  ],
  [
    'include/linux/kprobes.h',
    registers('register_kprobe register_kretprobe register_kprobes register_kretprobes', BLOCKING),
    { 'enable_kprobe disable_kprobe': SLEEPS },
  ],
  [
    'include/linux/fprobe.h',
    registered(
      'fprobe',
      'register_fprobe register_fprobe_ips register_fprobe_syms',
      'unregister_fprobe',
      BLOCKING,
    ),
  ],
  [
    'include/linux/uprobes.h',
    madeOrError('uprobe', 'uprobe_register', 'uprobe_unregister_nosync'),
    { uprobe_unregister_sync: SLEEPS },
  ],
  [
    'include/linux/ftrace.h',
    registers('register_ftrace_function register_ftrace_direct register_ftrace_graph', BLOCKING),
    { 'ftrace_set_filter ftrace_set_filter_ip ftrace_set_notrace ftrace_free_filter': SLEEPS },
  ],
  [
    'include/linux/tracepoint.h',
    registered(
      'tracepoint probe',
      'tracepoint_probe_register tracepoint_probe_register_prio',
      'tracepoint_probe_unregister',
      { key: [0, 1, 2], both: SLEEPS },
    ),
    registers('register_tracepoint_module_notifier', NOTIFIER),
    {
      tracepoint_synchronize_unregister: SLEEPS,
      for_each_kernel_tracepoint: { effect: { does: 'call', function: 0, data: 1, repeats: true } },
    },
  ],
  [
    'include/linux/trace.h',
    registers('register_ftrace_export', BLOCKING),
    made('trace instance', 'trace_array_get_by_name', 'trace_array_put', NULL_IS_FINE),
  ],
  [
    'include/linux/perf_event.h',
    madeOrError('perf event', 'perf_event_create_kernel_counter', 'perf_event_release_kernel', {
      give: SLEEPS,
    }),
    registers('perf_pmu_register', BLOCKING),
  ],
  [
    'include/linux/hw_breakpoint.h',
    madeOrError('breakpoint', 'register_wide_hw_breakpoint', 'unregister_wide_hw_breakpoint'),
    madeOrError(
      'task breakpoint',
      'register_user_hw_breakpoint',
      'unregister_hw_breakpoint',
      NULL_IS_FINE,
    ),
  ],
  ['include/linux/kmsg_dump.h', registers('kmsg_dump_register', { give: SLEEPS })],
  ['include/linux/console.h', registers('register_console', { ...INFALLIBLE, both: SLEEPS })],
  ['include/linux/sysrq.h', registers('register_sysrq_key', { key: [0, 1], both: SLEEPS })],
  ['include/linux/lockdep.h', registers('lockdep_register_key', INFALLIBLE)],
  ['include/linux/syscore_ops.h', registers('register_syscore', { ...INFALLIBLE, both: SLEEPS })],
  [
    'include/linux/syscore_ops.h, in older releases',
    registers('register_syscore_ops', { ...INFALLIBLE, both: SLEEPS }),
  ],
  ['include/linux/key-type.h', registers('register_key_type', BLOCKING)],
  ['include/linux/hw_random.h', registers('hwrng_register', BLOCKING)],
  [
    'include/linux/interrupt.h',
    registered(
      'interrupt handler',
      'request_irq request_any_context_irq',
      'free_irq',
      interruptHandler(4),
    ),
    registered('interrupt handler', 'request_threaded_irq', '', interruptHandler(5)),
    registered(
      'per-CPU interrupt handler',
      'request_percpu_irq',
      'free_percpu_irq',
      interruptHandler(3),
    ),
    counted('interrupt block', 'disable_irq disable_irq_nosync', 'enable_irq'),
    counted('wake-up interrupt', 'enable_irq_wake', 'disable_irq_wake', {
      take: { failure: 'errno' },
    }),
  ],
  ['include/linux/hardirq.h', { synchronize_irq: SLEEPS }],
  [
    'include/linux/irq.h',
    made('interrupt number', 'irq_alloc_desc irq_alloc_descs', 'irq_free_desc irq_free_descs', {
      take: { failure: 'errno', returns: { min: 0 } },
    }),
  ],
  [
    'include/linux/cpufreq.h',
    registers('cpufreq_register_notifier', { key: [0, 1], both: SLEEPS }),
    registers('cpufreq_register_driver cpufreq_register_governor', BLOCKING),
  ],
  [
    'include/linux/cpuidle.h',
    registers('cpuidle_register_driver cpuidle_register_device cpuidle_register'),
    counted('idle pause', 'cpuidle_pause_and_lock', 'cpuidle_resume_and_unlock', {
      key: 'none',
      both: SLEEPS,
    }),
  ],
  [
    'include/linux/pm_qos.h',
    entered('latency request', 'cpu_latency_qos_add_request', 'cpu_latency_qos_remove_request'),
    registered('frequency request', 'freq_qos_add_request', 'freq_qos_remove_request', {
      key: [1],
      release: { handle: [0] },
      take: { returns: { min: 0, max: 1 } },
    }),
    registered('device QoS request', 'dev_pm_qos_add_request', 'dev_pm_qos_remove_request', {
      key: [1],
      release: { handle: [0] },
      take: { returns: { min: 0, max: 1 } },
    }),
  ],
  [
    'include/linux/pm_wakeup.h',
    made('wakeup source', 'wakeup_source_register', 'wakeup_source_unregister', NULL_IS_FINE),
    counted('wakeup event', 'pm_stay_awake __pm_stay_awake', 'pm_relax __pm_relax', {
      acquisition: { within: 0 },
      release: { all: true, accepts: 'null' },
    }),
  ],
  [
    'include/linux/umh.h',
    counted('user-mode helper block', 'usermodehelper_disable', 'usermodehelper_enable', {
      key: 'none',
      take: { failure: 'errno' },
      release: { all: true },
    }),
    { call_usermodehelper: SLEEPS },
  ],
  [
    'include/crypto/hash.h',
    transform('hash transform', 'shash'),
    transform('asynchronous hash transform', 'ahash'),
    allocated('hash request', 'ahash_request_alloc', 'ahash_request_free', NULL_IS_FINE),
  ],
  [
    'include/crypto/skcipher.h',
    transform('cipher transform', 'skcipher'),
    transform('synchronous cipher transform', 'sync_skcipher'),
    allocated('cipher request', 'skcipher_request_alloc', 'skcipher_request_free', NULL_IS_FINE),
  ],
  [
    'include/crypto/aead.h',
    transform('AEAD transform', 'aead'),
    allocated('AEAD request', 'aead_request_alloc', 'aead_request_free', NULL_IS_FINE),
  ],
  [
    'include/crypto/rng.h',
    transform('random generator', 'rng'),
    counted('default generator', 'crypto_get_default_rng', 'crypto_put_default_rng', {
      key: 'none',
      take: { failure: 'errno' },
    }),
  ],
  ['include/crypto/akcipher.h', transform('public-key transform', 'akcipher')],
  ['include/crypto/acompress.h', transform('asynchronous compressor', 'acomp')],
  ['include/linux/crypto.h', transform('compressor', 'comp')],
  [
    'include/crypto/algapi.h',
    registers(spell('crypto_register_', 'alg algs template templates'), BLOCKING),
    registers('crypto_register_notifier', NOTIFIER),
  ],
  [
    'include/crypto/internal/hash.h',
    registers(spell('crypto_register_', 'shash shashes ahash ahashes'), BLOCKING),
  ],
  [
    'include/crypto/internal/skcipher.h',
    registers('crypto_register_skcipher crypto_register_skciphers', BLOCKING),
  ],
  [
    'include/crypto/internal/aead.h',
    registers('crypto_register_aead crypto_register_aeads', BLOCKING),
  ],
];
