import type { FunctionRecord } from '@klpkit/sdk';

/** `T x = CONSTRUCT(f(&x))` declares `x` and then runs the call in place of an initialiser. */
export const CONSTRUCT = '__klpkit_construct';

const ANY_NODE = '__klpkit_any_node';
const SYMBOL_EXISTS = '__klpkit_symbol_exists';
const SYMBOL_ADDRESS = '__klpkit_symbol_address';

const source = "the macros of klpkit's C front end";

/** The functions that the macros below are written with, and that Linux does not have. */
export const HELPER_RECORDS: [string, FunctionRecord][] = [
  [ANY_NODE, { source, effect: { does: 'list', operation: 'any' } }],
  [SYMBOL_EXISTS, { source }],
  [SYMBOL_ADDRESS, { source, effect: { does: 'symbol-address' } }],
];

/** Macros that mark the parts of a patch. A header's own definition of one is passed over. */
export const RESERVED_MACRO =
  /^((KPATCH|KLP)_(PRE|POST)_(UN)?PATCH_CALLBACK|KPATCH_(UN)?LOAD_HOOK|module_(init|exit)|NULL|IS_ENABLED|__kpatch_section|__section)$/;

/**
 * What the kernel's macros mean to the linter, in C. A macro does not expand within itself, so
 * `READ_ONCE(x)` becomes a call of the function `READ_ONCE`, which has a record. `void` is
 * the type of a variable that takes any value.
 */
export const KERNEL_MACROS = String.raw`
#define __stringify_1(x...) #x
#define __stringify(x...) __stringify_1(x)
#define __PASTE_1(a, b) a##b
#define __PASTE(a, b) __PASTE_1(a, b)
#define likely(x) (!!(x))
#define unlikely(x) (!!(x))
#define __builtin_expect(x, expected) (x)
#define data_race(x) (x)
#define static_call(name) name
#define DEFINE_STATIC_CALL_NULL(name, type)
#define BIT(n) (1 << (n))
#define min(a, b) ({ void __a = (a), __b = (b); __a < __b ? __a : __b; })
#define max(a, b) ({ void __a = (a), __b = (b); __a > __b ? __a : __b; })
#define min_t(type, a, b) min(a, b)
#define max_t(type, a, b) max(a, b)
#define swap(a, b) do { void __swapped = (a); (a) = (b); (b) = __swapped; } while (0)
#define PTR_ERR_OR_ZERO(p) ({ void __p = (p); IS_ERR(__p) ? PTR_ERR(__p) : 0; })
#define no_free_ptr(p) ({ void __p = (p); (p) = NULL; __p; })
#define retain_and_null_ptr(p) ((p) = NULL)
#define return_ptr(p) return no_free_ptr(p)
#define PARAMS(x...) x
#define TP_PROTO(x...) x
#define TP_ARGS(x...) x
#define TP_CONDITION(x...) x
#define KLP_RELOC_SYMBOL(x...)
#define KLP_RELOC_SYMBOL_POS(x...)
#define BUILD_BUG_ON(x...) 0
#define static_assert(x...)
#define _Static_assert(x...)

#define READ_ONCE(x) READ_ONCE(&(x))
#define ACCESS_ONCE(x) (x)
#define WRITE_ONCE(x, v) WRITE_ONCE(&(x), v)
#define smp_store_mb(x, v) WRITE_ONCE(x, v)
#define rcu_assign_pointer(p, v) WRITE_ONCE(p, v)
#define RCU_INIT_POINTER(p, v) WRITE_ONCE(p, v)
#define rcu_replace_pointer(p, v, c) xchg(&(p), v)
#define rcu_dereference(p) READ_ONCE(p)
#define rcu_dereference_bh(p) READ_ONCE(p)
#define rcu_dereference_raw(p) READ_ONCE(p)
#define rcu_dereference_check(p, c) READ_ONCE(p)
#define rcu_dereference_protected(p, c) READ_ONCE(p)
#define rtnl_dereference(p) READ_ONCE(p)
#define rcu_access_pointer(p) READ_ONCE(p)
#define cmpxchg(p, old, new) ({ void __was = READ_ONCE(*(p)); if (__was == (old)) WRITE_ONCE(*(p), new); __was; })
#define atomic_cmpxchg(p, old, new) cmpxchg(p, old, new)
#define set_bit(n, p) WRITE_ONCE(*(p), *(p) | 1 << (n))
#define clear_bit(n, p) WRITE_ONCE(*(p), *(p) & ~(1 << (n)))
#define __set_bit(n, p) (*(p) |= 1 << (n))
#define __clear_bit(n, p) (*(p) &= ~(1 << (n)))
#define test_bit(n, p) (!!(*(p) & 1 << (n)))
#define test_and_set_bit(n, p) (!!(set_bit(n, p) & 1 << (n)))
#define test_and_clear_bit(n, p) (!!(clear_bit(n, p) & 1 << (n)))
#define per_cpu(v, cpu) ((&(v))[cpu])
#define per_cpu_ptr(p, cpu) (&(p)[cpu])
#define utsname() (&init_uts_ns.name)
#define init_utsname() (&init_uts_ns.name)
#define strcat(to, from) sprintf(to, "%s%s", to, from)
#define strlcat(to, from, size) strcat(to, from)
#define strncat(to, from, size) strcat(to, from)
#define klp_is_module(obj) (!!(obj)->name)
#define klp_for_each_object_static(patch, obj) for (obj = (patch)->objs; obj->funcs || obj->name; obj++)
#define klp_for_each_object(patch, obj) klp_for_each_object_static(patch, obj)
#define klp_for_each_func_static(obj, func) for (func = (obj)->funcs; func->old_name; func++)
#define klp_for_each_func(obj, func) klp_for_each_func_static(obj, func)
#define container_of(p, type, member) container_of(p, #member)
#define from_timer(var, timer, member) container_of(timer, var, member)
#define timer_container_of(var, timer, member) container_of(timer, var, member)
#define to_delayed_work(work) (work)
#define list_entry(p, type, member) container_of(p, type, member)
#define hlist_entry(p, type, member) container_of(p, type, member)
#define list_empty(head) (!${ANY_NODE}(head))
#define list_first_entry(head, type, member) container_of(${ANY_NODE}(head), type, member)
#define hlist_empty(head) list_empty(head)
#define hash_empty(table) list_empty(table)
#define list_first_entry_or_null(args...) list_first_entry(args)
#define list_last_entry(args...) list_first_entry(args)
#define list_add(node, head) hash_add(head, node)
#define list_add_tail(node, head) list_add(node, head)
#define list_add_rcu(node, head) list_add(node, head)
#define list_add_tail_rcu(node, head) list_add(node, head)
#define hlist_add_head(node, head) list_add(node, head)
#define hlist_add_head_rcu(node, head) list_add(node, head)
#define list_move(node, head) (list_del(node), list_add(node, head))
#define list_move_tail(node, head) list_move(node, head)
#define kallsyms_lookup_name(name) ({ void __name = (name); ${SYMBOL_EXISTS}(__name) ? kallsyms_lookup_name(__name) : 0; })
#define register_kprobe(p) ({ void __probe = (p); __probe->addr = ${SYMBOL_ADDRESS}(__probe->symbol_name); register_kprobe(__probe); })
#define static_key_enable(key) (static_key_enable(), WRITE_ONCE((key)->enabled, 1))
#define static_key_disable(key) (static_key_disable(), WRITE_ONCE((key)->enabled, 0))
#define static_branch_enable(key) (static_branch_enable(), WRITE_ONCE((key)->enabled, 1))
#define static_branch_disable(key) (static_branch_disable(), WRITE_ONCE((key)->enabled, 0))
#define static_key_enabled(key) (!!READ_ONCE((key)->enabled))
#define kstrdup(text, flags) ({ void __copy = kstrdup(flags); if (__copy) strcpy(__copy, text); __copy; })
#define kmemdup(from, size, flags) ({ void __copy = kmemdup(flags); if (__copy) memcpy(__copy, from); __copy; })
#define krealloc(p, size, flags) ({ void __grown = kmalloc(size, flags); if (__grown && (p)) { memcpy(__grown, p); kfree(p); } __grown; })
#define krealloc_array(p, count, size, flags) krealloc(p, size, flags)
#define __visit(kind, list, f, data) ({ void __item, __stop = 0; for_each_##kind(__item, list) if ((__stop = (f)(__item, data))) break; __stop ?: 0; })
#define iterate_supers(f, data) __visit(superblock, 0, f, data)
#define bus_for_each_dev(bus, start, data, f) __visit(device, bus, f, data)
#define class_for_each_device(class, start, data, f) __visit(device, class, f, data)
#define driver_for_each_device(driver, start, data, f) __visit(device, driver, f, data)
#define device_for_each_child(parent, data, f) __visit(device, parent, f, data)

#define __WORK_INITIALIZER(work, f) (INIT_WORK(&(work), f), 0)
#define __DELAYED_WORK_INITIALIZER(work, f, flags) (INIT_DELAYED_WORK(&(work), f), 0)
#define ATOMIC_INIT(n) (n)
#define ATOMIC64_INIT(n) (n)
#define ATOMIC_LONG_INIT(n) (n)
#define REFCOUNT_INIT(n) (n)
#define DEFINE_MUTEX(name) struct mutex name
#define DEFINE_SPINLOCK(name) struct spinlock name
#define DEFINE_RAW_SPINLOCK(name) struct raw_spinlock name
#define DEFINE_RWLOCK(name) struct rwlock name
#define DECLARE_RWSEM(name) struct rw_semaphore name
#define DECLARE_COMPLETION_ONSTACK(name) struct completion name
#define LIST_HEAD(name) struct list_head name
#define DECLARE_BITMAP(name, bits) unsigned long name[1]
#define DEFINE_PER_CPU(type, name) typeof(type) name[]
#define DEFINE_SEMAPHORE(name, count...) struct semaphore name = ${CONSTRUCT}(sema_init(&name, (1, ##count)))
#define DECLARE_WORK(name, f) struct work_struct name = ${CONSTRUCT}(INIT_WORK(&name, f))
#define DECLARE_DELAYED_WORK(name, f) struct delayed_work name = ${CONSTRUCT}(INIT_DELAYED_WORK(&name, f))
#define DECLARE_DEFERRABLE_WORK(name, f) DECLARE_DELAYED_WORK(name, f)
#define DECLARE_TASKLET(name, f) struct tasklet_struct name = ${CONSTRUCT}(tasklet_setup(&name, f))
#define DECLARE_TASKLET_OLD(name, f) DECLARE_TASKLET(name, f)
#define DECLARE_TASKLET_DISABLED(name, f) DECLARE_TASKLET(name, f)
#define from_tasklet(var, tasklet, member) container_of(tasklet, var, member)
#define DEFINE_IRQ_WORK(name, f) struct irq_work name = ${CONSTRUCT}(init_irq_work(&name, f))
#define DEFINE_KTHREAD_WORK(name, f) struct kthread_work name = ${CONSTRUCT}(kthread_init_work(&name, f))
#define DEFINE_STATIC_PERCPU_RWSEM(name) static struct percpu_rw_semaphore name
#define DEFINE_STATIC_SRCU(name) static struct srcu_struct name
#define DEFINE_TIMER(name, f, rest...) struct timer_list name = ${CONSTRUCT}(timer_setup(&name, f))
`;
