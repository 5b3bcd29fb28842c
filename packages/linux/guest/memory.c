// SPDX-License-Identifier: GPL-2.0
/* Follows the patch's allocations: who frees them, what happens after, and who still points at them. */
#include <linux/hashtable.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <trace/events/kmem.h>
#include "watch.h"

#define MAX_BLOCKS 16384
#define QUARANTINE 256
#define MAX_SOUGHT 256
#define MAX_POINTERS 1024

static struct block {
	struct hlist_node node;
	unsigned long address;
	size_t size;
	bool may_quarantine, quarantined;
	bool freed_later;	/* it has been given to kfree_rcu() */
	bool born_poisoned;	/* so poison in it does not show that it is free */
} blocks[MAX_BLOCKS];

static DEFINE_HASHTABLE(by_address, 12);
static HLIST_HEAD(spare);
static unsigned int blocks_used;

/* Freed blocks stay out of use for a while, so that a second free cannot hit a new owner. */
static struct block *quarantine[QUARANTINE];
static unsigned int quarantine_next;

static struct span {
	unsigned long start, end;
} sought[MAX_SOUGHT];
static unsigned int sought_count, pointers_found;

static struct block *block_at(unsigned long address)
{
	struct block *block;

	hash_for_each_possible(by_address, block, node, address)
		if (block->address == address)
			return block;
	return NULL;
}

static void forget(struct block *block)
{
	hash_del(&block->node);
	hlist_add_head(&block->node, &spare);
}

static struct block *new_block(void)
{
	struct block *block = hlist_entry_safe(spare.first, struct block, node);

	if (block)
		hlist_del(&block->node);
	else if (blocks_used < MAX_BLOCKS)
		block = &blocks[blocks_used++];
	return block;
}

static bool is_slab(unsigned long address)
{
	return virt_addr_valid(address) && folio_test_slab(virt_to_folio((void *)address));
}

static bool is_poisoned(unsigned long address)
{
	u64 start;

	return !copy_from_kernel_nofault(&start, (void *)address, sizeof(start)) &&
	       !memchr_inv(&start, POISON_FREE, sizeof(start));
}

/* Reports the size as the call's detail. */
void memory_allocated(struct call *call)
{
	unsigned long address = call->result, flags;
	unsigned int size_argument = call->site->first;
	struct block *block;

	if (ZERO_OR_NULL_PTR((void *)address) || IS_ERR_VALUE(address))
		return;
	if (size_argument != NO_ARGUMENT)
		call->detail = call->args[size_argument];
	else if (is_slab(address))
		call->detail = ksize((void *)address);
	local_irq_save(flags);
	block = block_at(address);
	if (block)
		forget(block);
	block = new_block();
	if (block) {
		*block = (struct block){
			.address = address,
			.size = call->detail,
			.may_quarantine = call->site->second == 1,
			.born_poisoned = is_poisoned(address),
		};
		hash_add(by_address, &block->node, address);
	} else {
		emit("overflow allocations");
	}
	local_irq_restore(flags);
}

/* Interrupts are off. */
static void release(struct block *block)
{
	void *memory = (void *)block->address;

	if (memchr_inv(memory, POISON_FREE, block->size))
		emit("written %px", memory);
	forget(block);
	kfree(memory);
}

/* kfree_rcu() passes the object's rcu_head, and then either the object or the head's offset. */
unsigned long memory_freed_by(const struct call *call)
{
	const unsigned long *args = call->args;

	if (call->site->role == ROLE_FREE)
		return args[call->site->first];
	return args[1] < PAGE_SIZE ? args[0] - args[1] : args[1];
}

/* Reports a second free as the call's detail. */
void memory_free(struct call *call)
{
	unsigned long address = memory_freed_by(call), flags;
	struct block *block, **slot;

	local_irq_save(flags);
	block = block_at(address);
	if (block && (block->quarantined || block->freed_later)) {
		call->withheld = true;
		call->detail = true;
	} else if (block) {
		deferred_freed(address, block->size);
		/* KASAN has a quarantine of its own, and sees reads too. */
		if (!IS_ENABLED(CONFIG_KASAN) && is_slab(address) && block->may_quarantine &&
		    call->site->second == 1) {
			slot = &quarantine[quarantine_next++ % QUARANTINE];
			if (*slot)
				release(*slot);
			*slot = block;
			memset((void *)address, POISON_FREE, block->size);
			call->withheld = block->quarantined = true;
		} else if (call->site->role == ROLE_FREE_LATER && is_slab(address)) {
			block->freed_later = true;
		} else {
			forget(block);
		}
	}
	local_irq_restore(flags);
}

void memory_drain(void)
{
	unsigned long flags;
	int i;

	local_irq_save(flags);
	for (i = 0; i < QUARANTINE; i++) {
		if (quarantine[i])
			release(quarantine[i]);
		quarantine[i] = NULL;
	}
	local_irq_restore(flags);
}

/* A bulk free has no tracepoint, so a block is also known to be free when it is given out again. */
static void freed_by_kernel(void *unused, unsigned long caller, const void *memory)
{
	struct block *block;
	unsigned long flags;
	int i;

	local_irq_save(flags);
	block = block_at((unsigned long)memory);
	if (block) {
		emit("freed %px %x", memory, block->quarantined);
		for (i = 0; block->quarantined && i < QUARANTINE; i++)
			if (quarantine[i] == block)
				quarantine[i] = NULL;
		forget(block);
	}
	local_irq_restore(flags);
}

/* kmemleak has a record of every block, first in a static pool and then in a cache. */
static struct span kmemleak_pool;
static unsigned long kmemleak_cache;

static bool is_kmemleaks(const void *address)
{
	const unsigned long *slab;

	if (!kmemleak_cache)
		return false;
	if (!is_slab((unsigned long)address))
		return (unsigned long)address - kmemleak_pool.start < kmemleak_pool.end - kmemleak_pool.start;
	/* struct slab is private. Its cache is its second word, or in older releases its fourth. */
	slab = (const void *)virt_to_folio(address);
	return slab[1] == kmemleak_cache || slab[3] == kmemleak_cache;
}

static void scan(const unsigned long *word, size_t size, unsigned long low, unsigned long high)
{
	const unsigned long *end = word + size / sizeof(*word);
	unsigned int i;

	for (; word < end; word++) {
		if (*word - low >= high - low || is_kmemleaks(word))
			continue;
		for (i = 0; i < sought_count; i++)
			if (*word >= sought[i].start && *word < sought[i].end &&
			    pointers_found++ < MAX_POINTERS)
				emit("pointer %px %lx", word, sought[i].start);
	}
}

static void scan_module(struct module *module, unsigned long low, unsigned long high)
{
#ifdef for_each_mod_mem_type
	scan(module->mem[MOD_DATA].base, module->mem[MOD_DATA].size, low, high);
#else
	struct module_layout *layout = &module->core_layout;

	scan(layout->base + layout->ro_after_init_size, layout->size - layout->ro_after_init_size,
	     low, high);
#endif
}

static void scan_section(const char *start, const char *end, unsigned long low, unsigned long high)
{
	scan((void *)address_of(start), address_of(end) - address_of(start), low, high);
}

/* Stacks are left out, since they are full of old pointers. Freed slab objects are poisoned. */
static void scan_kernel(void)
{
	unsigned long low = ULONG_MAX, high = 0, pfn, end = *(unsigned long *)address_of("max_pfn");
	struct module *module;
	void (*await_frees)(void) = (void *)address_of("kvfree_rcu_barrier");
	struct block *block;
	unsigned int i;

	if (await_frees)
		await_frees();
	for (i = 0; i < sought_count; i++) {
		block = block_at(sought[i].start);
		if (block && !block->born_poisoned && is_poisoned(block->address))
			freed_by_kernel(NULL, 0, (void *)sought[i].start);
		low = min(low, sought[i].start);
		high = max(high, sought[i].end);
	}
	pointers_found = 0;
	scan_section("_sdata", "_edata", low, high);
	scan_section("__bss_start", "__bss_stop", low, high);
	list_for_each_entry(module, (struct list_head *)address_of("modules"), list)
		if (module != THIS_MODULE)
			scan_module(module, low, high);
	for (pfn = 0; pfn < end; pfn++) {
		void *page = pfn_to_kaddr(pfn);
		char byte;

		/* KFENCE's guard pages count as slab, and are not mapped. */
		if (is_slab((unsigned long)page) && !copy_from_kernel_nofault(&byte, page, 1))
			scan(page, PAGE_SIZE, low, high);
	}
	sought_count = 0;
}

int memory_control(const char *line)
{
	struct span range;

	if (sscanf(line, "seek %lx %lx", &range.start, &range.end) == 2) {
		if (sought_count == MAX_SOUGHT)
			return -ENOSPC;
		sought[sought_count++] = range;
		return 0;
	}
	if (strcmp(line, "scan"))
		return -ENOIOCTLCMD;
	scan_kernel();
	return 0;
}

static void find_kmemleak(void)
{
	int (*size_of)(unsigned long address, unsigned long *size, unsigned long *offset) =
		(void *)address_of("kallsyms_lookup_size_offset");
	unsigned long *cache = (void *)address_of("object_cache"), size = 0;

	kmemleak_pool.start = address_of("mem_pool");
	size_of(kmemleak_pool.start, &size, NULL);
	kmemleak_pool.end = kmemleak_pool.start + size;
	kmemleak_cache = cache ? *cache : 0;
}

void memory_start(void)
{
	if (IS_ENABLED(CONFIG_DEBUG_KMEMLEAK))
		find_kmemleak();
	tracepoint_probe_register(&__tracepoint_kmalloc, freed_by_kernel, NULL);
	tracepoint_probe_register(&__tracepoint_kmem_cache_alloc, freed_by_kernel, NULL);
	tracepoint_probe_register(&__tracepoint_kfree, freed_by_kernel, NULL);
	tracepoint_probe_register(&__tracepoint_kmem_cache_free, freed_by_kernel, NULL);
}
