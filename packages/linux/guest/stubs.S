/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/linkage.h>
#include <linux/version.h>
#include <linux/objtool.h>
#include <asm/unwind_hints.h>
#include "watch.h"

#ifndef RET
#define RET ret
#endif

	.text

/* Keeps the argument registers, so it also serves at the start of a function. */
SYM_FUNC_START_LOCAL(enter_watcher)
	push %rbp
	mov %rsp, %rbp
	push %r9
	push %r8
	push %rcx
	push %rdx
	push %rsi
	push %rdi
	mov %r11d, %edi
	mov %rsp, %rsi
	lea 16(%rbp), %rdx
	call site_reached
	pop %rdi
	pop %rsi
	pop %rcx
	pop %rcx
	pop %r8
	pop %r9
	pop %rbp
	RET
SYM_FUNC_END(enter_watcher)

/* One stub a site: a return address cannot tell who made a tail call. */
	.balign STUB_SIZE
SYM_CODE_START(site_stubs)
	ANNOTATE_NOENDBR
	site = 0
	.rept MAX_SITES
	UNWIND_HINT_FUNC
	mov $site, %r11d
	jmp enter_watcher
	.balign STUB_SIZE, 0xcc
	site = site + 1
	.endr
SYM_CODE_END(site_stubs)

/* Calls stall_serve() under a frame that makes the stack unreliable to the livepatch core. */
SYM_CODE_START(stall_serve_unreliably)
#if LINUX_VERSION_MAJOR * 100 + LINUX_VERSION_PATCHLEVEL >= 604
	UNWIND_HINT_UNDEFINED
#else
	/* UNWIND_HINT_EMPTY would mark the stack's proper end. */
	UNWIND_HINT sp_reg=ORC_REG_UNDEFINED type=UNWIND_HINT_TYPE_CALL
#endif
	/* For an unwinder that follows frame pointers. */
	push %rbp
	mov $2, %ebp
	call stall_serve
	pop %rbp
	RET
SYM_CODE_END(stall_serve_unreliably)
