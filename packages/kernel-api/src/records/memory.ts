import type { FunctionRecord, Release } from '@klpkit/sdk';
import {
  BORROWS,
  HOTPLUG,
  NULL_IS_FINE,
  SLEEPS,
  type Table,
  allocated,
  counted,
  found,
  made,
  mode,
  registered,
  section,
  spell,
  TRIES,
} from './build.ts';

const frees = (kinds: string[], rest?: Partial<Release>): FunctionRecord => ({
  releases: [{ kinds, handle: [0], accepts: 'null', ...rest }],
});

const SLAB = ['allocation', 'slab object', 'bitmap'];
const ANY = [...SLAB, 'vmalloc area', 'kvmalloc area'];
const ALWAYS_SLEEPS = { take: SLEEPS };

export const memory = (): Table => [
  [
    'include/linux/slab.h',
    allocated(
      'allocation',
      `${spell('kmalloc kzalloc kcalloc kmalloc_array', '- _node')} kmalloc_track_caller`,
      '',
    ),
    allocated(
      'kvmalloc area',
      `${spell('kvmalloc kvzalloc kvcalloc', '- _node')} kvmalloc_array`,
      '',
    ),
    allocated(
      'slab object',
      'kmem_cache_alloc kmem_cache_zalloc kmem_cache_alloc_node kmem_cache_alloc_lru',
      'kmem_cache_free',
      { release: { handle: [1] } },
    ),
    made(
      'slab cache',
      'kmem_cache_create kmem_cache_create_usercopy KMEM_CACHE KMEM_CACHE_USERCOPY',
      'kmem_cache_destroy',
      { ...NULL_IS_FINE, give: { sleeps: true, takesLocks: [HOTPLUG] } },
    ),
    {
      'kfree kfree_sensitive': frees(SLAB),
      'kvfree kvfree_sensitive': { ...frees(ANY), sleeps: 'outside-interrupts' },
      ksize: {},
    },
  ],
  [
    'include/linux/slab.h, in later releases',
    allocated('allocation', spell('kmalloc kzalloc', '_obj _objs'), ''),
  ],
  ['include/linux/slab.h, in older releases', { kzfree: frees(SLAB) }],
  [
    'include/linux/rcupdate.h',
    {
      'kfree_rcu kvfree_rcu': frees(ANY, { afterGracePeriod: true }),
      'kfree_rcu_mightsleep kvfree_rcu_mightsleep': {
        ...frees(ANY, { afterGracePeriod: true }),
        sleeps: true,
      },
    },
  ],
  [
    'include/linux/string.h',
    allocated('allocation', 'kmemdup kmemdup_nul kmemdup_array kstrdup kstrndup', ''),
    allocated('allocation', 'memdup_user memdup_user_nul strndup_user memdup_array_user', '', {
      take: { failure: 'error-pointer', sleeps: true },
    }),
    allocated('kvmalloc area', 'kvmemdup', ''),
    allocated('kvmalloc area', 'vmemdup_user', '', {
      take: { failure: 'error-pointer', sleeps: true },
    }),
    // A string in the kernel's read-only data comes back as it is.
    allocated('constant string', 'kstrdup_const', ''),
    allocated('argument vector', 'argv_split', 'argv_free'),
    { kfree_const: frees(['constant string', ...SLAB]) },
  ],
  [
    'include/linux/sprintf.h',
    allocated('allocation', 'kasprintf kvasprintf', ''),
    allocated('constant string', 'kvasprintf_const', ''),
  ],
  [
    'include/linux/vmalloc.h',
    allocated(
      'vmalloc area',
      `${spell('vmalloc vzalloc', '- _node')} vcalloc vmalloc_array vmalloc_user vmalloc_32 vmalloc_huge __vmalloc __vmalloc_node`,
      '',
      ALWAYS_SLEEPS,
    ),
    made('virtual mapping', 'vmap', 'vunmap', { ...NULL_IS_FINE, give: SLEEPS }),
    made('transient mapping', 'vm_map_ram', 'vm_unmap_ram', { give: SLEEPS }),
    made('virtual area', 'get_vm_area', 'free_vm_area'),
    {
      vfree: { ...frees(['vmalloc area']), sleeps: 'outside-interrupts' },
      vfree_atomic: frees(['vmalloc area']),
    },
  ],
  [
    'include/linux/gfp.h',
    found('page', 'alloc_page alloc_pages alloc_pages_node __alloc_pages folio_alloc', {
      sleeps: 'gfp',
    }),
    allocated(
      'page mapping',
      '__get_free_page __get_free_pages get_zeroed_page __get_dma_pages',
      'free_page free_pages',
      NULL_IS_FINE,
    ),
    allocated('page range', 'alloc_pages_exact', 'free_pages_exact', NULL_IS_FINE),
    { '__free_page __free_pages': { releases: [{ kinds: ['page'], handle: [0] }] } },
  ],
  ['include/linux/mm.h', counted('page', 'get_page folio_get', 'put_page folio_put')],
  ['include/linux/page_ref.h', counted('page', 'folio_try_get', '', TRIES)],
  [
    'include/linux/highmem.h',
    counted('page window', 'kmap', 'kunmap', { take: SLEEPS }),
    mode('local page window', 'kmap_local_page kmap_local_folio', 'kunmap_local'),
    section('atomic page window', 'kmap_atomic', 'kunmap_atomic'),
  ],
  [
    'include/linux/percpu.h',
    allocated('per-CPU allocation', 'alloc_percpu __alloc_percpu', 'free_percpu', {
      ...NULL_IS_FINE,
      ...ALWAYS_SLEEPS,
    }),
    allocated('per-CPU allocation', 'alloc_percpu_gfp __alloc_percpu_gfp', ''),
  ],
  [
    'include/linux/mempool.h',
    made(
      'memory pool',
      `mempool_create ${spell('mempool_create_', 'node slab_pool kmalloc_pool page_pool')}`,
      'mempool_destroy',
      NULL_IS_FINE,
    ),
    registered(
      'embedded memory pool',
      `mempool_init ${spell('mempool_init_', 'slab_pool kmalloc_pool page_pool')}`,
      'mempool_exit',
      { take: SLEEPS, release: { optional: true } },
    ),
    allocated('pool element', 'mempool_alloc', 'mempool_free', {
      ...NULL_IS_FINE,
      take: { variants: [{ argument: 1, is: ['GFP_KERNEL'], failure: undefined }] },
    }),
  ],
  [
    'include/linux/genalloc.h',
    made('general pool', 'gen_pool_create', 'gen_pool_destroy'),
    made('general pool range', 'gen_pool_alloc', 'gen_pool_free', {
      take: { sleeps: false },
      release: { handle: [1] },
    }),
    { gen_pool_add: { failure: 'errno', sleeps: true } },
  ],
  [
    'include/linux/dmapool.h',
    made('DMA pool', 'dma_pool_create', 'dma_pool_destroy', NULL_IS_FINE),
    allocated('DMA pool block', 'dma_pool_alloc dma_pool_zalloc', 'dma_pool_free', {
      release: { handle: [1] },
      take: BORROWS,
    }),
  ],
  [
    'include/linux/dma-mapping.h',
    allocated(
      'DMA buffer',
      'dma_alloc_coherent dma_alloc_attrs',
      'dma_free_coherent dma_free_attrs',
      { release: { handle: [2], accepts: 'null' }, take: BORROWS },
    ),
  ],
  [
    'include/linux/cpumask.h',
    registered(
      'CPU mask',
      'alloc_cpumask_var zalloc_cpumask_var alloc_cpumask_var_node zalloc_cpumask_var_node',
      'free_cpumask_var',
      {
        acquisition: { nature: 'memory', handle: { output: 0 } },
        take: { failure: 'false', sleeps: 'gfp' },
        release: { accepts: 'null' },
      },
    ),
  ],
  [
    'include/linux/bitmap.h',
    allocated('bitmap', 'bitmap_alloc bitmap_zalloc bitmap_alloc_node bitmap_zalloc_node', ''),
    { bitmap_free: frees(SLAB) },
  ],
  [
    'arch/x86/include/asm/io.h',
    made('I/O mapping', spell('ioremap', '- _wc _wt _uc _cache'), 'iounmap', NULL_IS_FINE),
  ],
  ['include/linux/io.h', made('memory mapping', 'memremap', 'memunmap', NULL_IS_FINE)],
  [
    'include/linux/ioport.h',
    made('I/O region', 'request_region', 'release_region', { acquisition: { alias: [0] } }),
    made('memory region', 'request_mem_region', 'release_mem_region', {
      acquisition: { alias: [0] },
    }),
    registered(
      'resource range',
      'request_resource insert_resource',
      'release_resource remove_resource',
      { key: [1], release: { handle: [0] } },
    ),
  ],
  [
    'include/linux/scatterlist.h',
    registered('scatter table', 'sg_alloc_table sg_alloc_table_from_pages', 'sg_free_table', {
      take: { sleeps: 'gfp', ...BORROWS },
      release: { optional: true },
    }),
  ],
  [
    'include/linux/shrinker.h',
    made('shrinker', 'shrinker_alloc', 'shrinker_free', { ...NULL_IS_FINE, give: SLEEPS }),
    { shrinker_register: SLEEPS },
  ],
  [
    'include/linux/shrinker.h, in older releases',
    registered('registered shrinker', 'register_shrinker', 'unregister_shrinker', {
      both: SLEEPS,
      release: { optional: true },
    }),
  ],
  [
    'include/linux/list_lru.h',
    registered('LRU list', 'list_lru_init list_lru_init_memcg', 'list_lru_destroy', {
      release: { optional: true },
    }),
  ],
  ['include/linux/zsmalloc.h', made('zsmalloc pool', 'zs_create_pool', 'zs_destroy_pool')],
  [
    'include/linux/sched/mm.h',
    mode(
      'allocation scope',
      spell('memalloc_', 'nofs noio noreclaim', '_save'),
      spell('memalloc_', 'nofs noio noreclaim', '_restore'),
    ),
  ],
  ['include/linux/kmemleak.h', { 'kmemleak_not_leak kmemleak_ignore': {} }],
];
