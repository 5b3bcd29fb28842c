// SPDX-License-Identifier: GPL-2.0
/*
 * Compares the kernel's variables that the patch can reach, each time control passes between the
 * two. A change belongs to whichever ran in between.
 */
#include <linux/uaccess.h>
#include "watch.h"

#define MAX_WORDS 2048
#define MAX_SYMBOL_BYTES 128
#define MAX_FOLLOWED 256

static struct word {
	const u32 *address;
	u32 value, mask;
	bool stored;	/* an instruction of the patch's stores to it by name */
	bool changed;	/* by the patch */
	bool shared;	/* the kernel changes it too, so nothing can be said of it */
} words[MAX_WORDS];
static unsigned int word_count;

/* A patch's own variables, which may point at the kernel's. */
static struct followed {
	struct module *module;
	const unsigned long *start, *end;
} followed[MAX_FOLLOWED];

static unsigned long data_start, data_end, bss_start, bss_end;
static int (*size_of)(unsigned long address, unsigned long *size, unsigned long *offset);
static struct module *(*module_at)(unsigned long address);

#define for_each_word(word) for (word = words; word < words + word_count; word++)

static bool is_kernel_data(unsigned long address)
{
	return (address >= data_start && address < data_end) || (address >= bss_start && address < bss_end);
}

static bool is_module_data(unsigned long address)
{
	bool found;

	preempt_disable();
	found = module_at(address);
	preempt_enable();
	return found;
}

static struct word *word_at(unsigned long address)
{
	struct word *word;

	for_each_word(word)
		if ((unsigned long)word->address == address)
			return word;
	return NULL;
}

static void watch_byte(unsigned long address, bool stored)
{
	unsigned long aligned = ALIGN_DOWN(address, sizeof(u32)), flags;
	struct word *word;

	local_irq_save(flags);
	word = word_at(aligned);
	if (!word && word_count < MAX_WORDS) {
		word = &words[word_count++];
		*word = (struct word){ .address = (u32 *)aligned, .value = *(u32 *)aligned };
		if (word_count == MAX_WORDS)
			emit("overflow globals");
	}
	if (word) {
		word->mask |= 0xffu << 8 * (address - aligned);
		word->stored |= stored;
	}
	local_irq_restore(flags);
}

/* Stays within the symbol. A size of zero is its first bytes. */
void globals_watch(unsigned long address, size_t size, bool stored)
{
	unsigned long symbol_size, offset, end;

	if (!is_kernel_data(address) && !is_module_data(address))
		return;
	if (!size_of(address, &symbol_size, &offset) || offset >= symbol_size)
		return;
	end = address + min_t(size_t, size ?: MAX_SYMBOL_BYTES, symbol_size - offset);
	for (; address < end; address++)
		watch_byte(address, stored);
}

void globals_follow(struct module *module, unsigned long start, size_t size)
{
	struct followed *range;

	for (range = followed; range < followed + MAX_FOLLOWED; range++)
		if (!range->module) {
			*range = (struct followed){ module, (void *)start, (void *)start + ALIGN_DOWN(size, 8) };
			return;
		}
}

/* Takes in the variables whose addresses the patch has looked up for itself. */
void globals_refresh(void)
{
	const unsigned long *pointer;
	struct followed *range;

	for (range = followed; range < followed + MAX_FOLLOWED; range++)
		for (pointer = range->start; pointer < range->end; pointer++)
			if (is_kernel_data(*pointer) && !word_at(ALIGN_DOWN(*pointer, sizeof(u32))))
				globals_watch(*pointer, sizeof(long), false);
}

/* Nothing marks the end of a replacement, so its last stores are told by their instructions. */
void globals_notice(bool by_patch)
{
	unsigned long flags;
	struct word *word;
	u32 value;

	local_irq_save(flags);
	for_each_word(word) {
		if (word->shared)
			continue;
		value = READ_ONCE(*word->address);
		if (!((value ^ word->value) & word->mask))
			continue;
		if (by_patch || (word->stored && patch_ran)) {
			word->changed = true;
			emit("global %lx %px %x %x %pS", task_id(), word->address, word->value, value,
			     word->address);
		} else if (word->changed || !word->stored) {
			word->shared = true;
			if (word->changed)
				emit("shared %px", word->address);
		}
		word->value = value;
	}
	patch_ran = false;
	local_irq_restore(flags);
}

void globals_unload(struct module *module)
{
	const unsigned long *pointer, *reported = NULL;
	struct followed *range;
	struct word *word;

	for (range = followed; range < followed + MAX_FOLLOWED; range++)
		if (range->module == module)
			*range = (struct followed){ };
	for_each_word(word) {
		pointer = PTR_ALIGN_DOWN((const void *)word->address, sizeof(*pointer));
		if (word->changed && pointer != reported && within_module(*pointer, module)) {
			emit("dangling %px %lx %pS", word->address, *pointer, pointer);
			reported = pointer;
		}
	}
}

/* The variables of a module that goes can no longer be read. */
void globals_forget(struct module *module)
{
	struct word *word;

	for_each_word(word)
		if (within_module((unsigned long)word->address, module)) {
			if (word->changed && !word->shared)
				emit("shared %px", word->address);
			*word = (struct word){ .shared = true };
		}
}

void globals_next_life(void)
{
	word_count = 0;
}

void globals_start(void)
{
	data_start = address_of("_sdata");
	data_end = address_of("_edata");
	bss_start = address_of("__bss_start");
	bss_end = address_of("__bss_stop");
	size_of = (void *)address_of("kallsyms_lookup_size_offset");
	module_at = (void *)address_of("__module_address");
}
