/* As much of the kernel as lets a generated module compute and print on the host. */
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef unsigned int u32;
typedef long long s64;
typedef unsigned long long u64;
typedef int gfp_t;

#define __init
#define __exit
#define __maybe_unused __attribute__((unused))
#define fallthrough __attribute__((fallthrough))
#define THIS_MODULE NULL
#define GFP_KERNEL 0
#define GFP_ATOMIC 1
#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define READ_ONCE(x) (x)
#define WRITE_ONCE(x, value) ((x) = (value))
#define PASTE(a, b) a##b
#define UNIQUE(name, n) PASTE(name, n)
#define PICK(type, a, op, b, n) \
	({ type UNIQUE(a_, n) = (a), UNIQUE(b_, n) = (b); \
	   UNIQUE(a_, n) op UNIQUE(b_, n) ? UNIQUE(a_, n) : UNIQUE(b_, n); })
#define min_t(type, a, b) PICK(type, a, <, b, __COUNTER__)
#define max_t(type, a, b) PICK(type, a, >, b, __COUNTER__)
#define abs(x) ({ __auto_type abs_ = (x) + 0; abs_ < 0 ? -abs_ : abs_; })
#define fls64(n) ((n) ? 64 - __builtin_clzll(n) : 0)
#define WARN_ON_ONCE(condition) ((condition) ? (void)puts("WARNING") : (void)0)
#define check_add_overflow __builtin_add_overflow
#define check_sub_overflow __builtin_sub_overflow
#define check_mul_overflow __builtin_mul_overflow
#define strstarts(text, start) (!strncmp(text, start, strlen(start)))
#define pr_info printf
#define kzalloc(size, flags) calloc(1, size)
#define kmalloc(size, flags) malloc(size)
#define kfree free
#define DEFINE_MUTEX(name) struct mutex name
#define mutex_lock(mutex) ((mutex)->held++ ? abort() : (void)0)
#define mutex_unlock(mutex) (--(mutex)->held ? abort() : (void)0)
#define mutex_is_locked(mutex) ((mutex)->held > 0)
#define stop_machine(function, data, cpus) function(data)
#define MODULE_DESCRIPTION(text)
#define MODULE_LICENSE(text)
#define MODULE_INFO(key, text)
#define MODULE_PARM_DESC(name, text)
/* An address that escapes keeps the compiler from taking a parameter for a constant. */
#define module_param(name, type, mode) void *PASTE(parameter_, name) = &name
#define module_param_named(name, variable, type, mode) module_param(variable, type, mode)
#define module_init(function) int main(void) { return function(); }
#define module_exit(function) void *exit_function = function

struct seq_file;

struct mutex {
	int held;
};

struct klp_func {
	const char *old_name;
	void *new_func;
};

struct klp_object {
	const char *name;
	struct klp_func *funcs;
	struct {
		int (*pre_patch)(struct klp_object *obj);
		void (*post_patch)(struct klp_object *obj);
	} callbacks;
};

struct klp_patch {
	void *mod;
	struct klp_object *objs;
};

static int klp_enable_patch(struct klp_patch *patch)
{
	patch->objs->callbacks.post_patch(patch->objs);
	return 0;
}
