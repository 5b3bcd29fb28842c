import type { FunctionRecord } from '@klpkit/sdk';
import {
  BORROWS,
  NULL_IS_FINE,
  SLEEPS,
  type Table,
  counted,
  does,
  entered,
  lock,
  made,
  madeOrError,
  registered,
  spell,
} from './build.ts';

const empties = (kind: string): FunctionRecord => ({
  releases: [{ kinds: [kind], handle: [0], all: true }],
});
/** Tearing down what is still zeroed does nothing. */
const SAFE_TWICE = { release: { optional: true } };
const NUMBERED = {
  acquisition: { within: 0 },
  take: { failure: 'errno', returns: { min: 0 }, sleeps: 'gfp' },
} as const;

export const containers = (): Table => [
  [
    'include/linux/idr.h',
    made(
      'IDA number',
      `${spell('ida_alloc', '- _min _max _range')} ida_simple_get`,
      'ida_free ida_simple_remove',
      { ...NUMBERED, release: { handle: [1] } },
    ),
    made('IDR entry', 'idr_alloc idr_alloc_cyclic', 'idr_remove', {
      ...NUMBERED,
      take: { ...NUMBERED.take, keeps: [1] },
      release: { handle: [1], optional: true },
    }),
    lock('IDR preload', 'idr_preload', 'idr_preload_end', { key: 'none', atomic: true }),
    {
      ida_destroy: empties('IDA number'),
      idr_destroy: empties('IDR entry'),
      'ida_init idr_init idr_find idr_is_empty': {},
      idr_for_each: does({ does: 'call', function: 1, data: 2, repeats: true }),
    },
  ],
  [
    'include/linux/xarray.h',
    counted(
      'XArray entry',
      'xa_store xa_store_bh xa_store_irq',
      'xa_erase xa_erase_bh xa_erase_irq',
      {
        key: [0, 1],
        acquisition: { within: 0 },
        take: {
          keeps: [2],
          sleeps: 'gfp',
          returns: { min: 0 },
          variants: [
            {
              argument: 2,
              is: [0],
              acquires: undefined,
              releases: [{ kinds: ['XArray entry'], handle: [0, 1], all: true }],
            },
          ],
        },
        release: { all: true },
      },
    ),
    counted('XArray entry', 'xa_insert', '', {
      key: [0, 1],
      acquisition: { within: 0 },
      take: { keeps: [2], failure: 'errno', sleeps: 'gfp' },
    }),
    lock(
      'XArray lock',
      spell('xa_lock', '- _bh _irq _irqsave'),
      spell('xa_unlock', '- _bh _irq _irqrestore'),
      { atomic: true },
    ),
    {
      xa_destroy: empties('XArray entry'),
      'xa_alloc xa_alloc_cyclic': { ...BORROWS, keeps: [2], sleeps: 'gfp' },
      'xa_init xa_init_flags xa_load xa_empty xa_mk_value': {},
      xa_is_err: does({ does: 'is-error' }),
      xa_err: { returns: { min: 0, max: 0 } },
    },
  ],
  [
    'include/linux/radix-tree.h',
    registered('radix tree entry', 'radix_tree_insert', 'radix_tree_delete', {
      key: [0, 1],
      acquisition: { nature: 'reference' },
      take: { keeps: [2] },
      release: { all: true },
    }),
  ],
  [
    'include/linux/rhashtable-types.h',
    registered('hash table', 'rhashtable_init rhltable_init', '', { take: SLEEPS }),
  ],
  [
    'include/linux/rhashtable.h',
    {
      'rhashtable_destroy rhashtable_free_and_destroy rhltable_destroy rhltable_free_and_destroy': {
        releases: [{ kinds: ['hash table'], handle: [0] }],
        sleeps: true,
      },
    },
    { 'rhashtable_insert_fast rhashtable_lookup_insert_fast': { keeps: [1] } },
    entered('hash table walk', 'rhashtable_walk_enter', 'rhashtable_walk_exit', {
      key: [1],
      release: { handle: [0] },
    }),
  ],
  [
    'include/linux/kfifo.h',
    registered('FIFO', 'kfifo_alloc', 'kfifo_free', { ...SAFE_TWICE, take: { sleeps: 'gfp' } }),
  ],
  [
    'include/linux/ptr_ring.h',
    registered('pointer ring', 'ptr_ring_init', 'ptr_ring_cleanup', { take: { sleeps: 'gfp' } }),
  ],
  [
    'include/linux/sbitmap.h',
    registered(
      'scalable bitmap',
      'sbitmap_init_node sbitmap_queue_init_node',
      'sbitmap_free sbitmap_queue_free',
      { take: { sleeps: 'gfp' } },
    ),
  ],
  [
    'include/linux/percpu_counter.h',
    registered(
      'per-CPU counter',
      'percpu_counter_init percpu_counter_init_many',
      'percpu_counter_destroy percpu_counter_destroy_many',
      { ...SAFE_TWICE, take: { sleeps: 'gfp' } },
    ),
    { [spell('percpu_counter_', 'inc dec add sum read')]: {} },
  ],
  [
    'include/linux/ring_buffer.h',
    made('ring buffer', 'ring_buffer_alloc', 'ring_buffer_free', { give: SLEEPS }),
  ],
  [
    'include/linux/relay.h',
    made('relay channel', 'relay_open', 'relay_close', { ...NULL_IS_FINE, give: SLEEPS }),
  ],
  [
    'include/linux/textsearch.h',
    madeOrError('text search', 'textsearch_prepare', 'textsearch_destroy', {
      take: { sleeps: 'gfp' },
    }),
  ],
  ['include/linux/mbcache.h', made('block cache', 'mb_cache_create', 'mb_cache_destroy')],
  [
    'include/linux/bio.h',
    registered('bio set', 'bioset_init', 'bioset_exit', { ...SAFE_TWICE, both: SLEEPS }),
  ],
  [
    'include/linux/wait.h',
    entered('wait queue entry', 'add_wait_queue add_wait_queue_exclusive', 'remove_wait_queue', {
      key: [0, 1],
    }),
  ],
];
