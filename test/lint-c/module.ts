export const CODE = `static void *buf;
static int take(struct klp_object *obj) { buf = kmalloc(8, GFP_KERNEL); return buf ? 0 : -ENOMEM; }
static void give(struct klp_object *obj) { kfree(buf); }
`;
export const FUNCS = 'static struct klp_func funcs[] = { { } };';
export const PATCH = 'static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };';
export const objects = (fields: string) =>
  `${FUNCS}\nstatic struct klp_object objs[] = { { .funcs = funcs, ${fields} }, { } };`;
export const init = (code = '') =>
  `static int __init start(void) { ${code} return klp_enable_patch(&patch); }\nmodule_init(start);\n`;
export const module = (fields: string, code = '') => `${objects(fields)}\n${PATCH}\n${init(code)}`;
