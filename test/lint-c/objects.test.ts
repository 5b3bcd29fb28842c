import { describe, expect, test } from 'vitest';
import { objectOf } from '../../packages/lint/src/c/patch/objects.ts';
import { added, fileDiff, hunk, lint } from './lint.ts';
import { module } from './module.ts';

const rulesIn = async (files: Record<string, string>) =>
  (await lint(files)).errors.map(({ rule }) => rule);

describe('what marks a module as a livepatch', () => {
  const MARK = 'MODULE_INFO(livepatch, "Y");\n';
  const main = `${module('')}MODULE_LICENSE("GPL");\n`;

  test.each<[string, Record<string, string>]>([
    ['nothing', { 'a.c': main }],
    ['a comment', { 'a.c': `${main}/* ${MARK} */` }],
    ['another tag', { 'a.c': `${main}MODULE_INFO(intree, "Y");` }],
    ['another module in the folder', { 'a.c': main, 'b.c': main + MARK }],
    ['a proprietary licence', { 'a.c': main.replace('GPL', 'Proprietary') + MARK }],
  ])('%s is refused', async (_, files) => {
    expect((await lint(files)).errors).toMatchObject([{ rule: 'invalid-patch', file: 'a.c' }]);
  });

  test.each<[string, Record<string, string>]>([
    ['the file', { 'a.c': main + MARK }],
    ['a header', { 'a.c': `#include "x/a.h"\n${main}`, 'x/a.h': MARK }],
    ['a sibling', { 'a.c': main, 'info.c': MARK }],
    ['a branch', { 'a.c': `${main}#ifdef CONFIG_X\n${MARK}#endif\n` }],
    ['a header that is missing', { 'a.c': `#include "generated.h"\n${main}` }],
    ['a placeholder', { 'a.c': `${main}@@MODULE_TAGS@@\n` }],
    ['the rest of an excerpt', { 'a.c': module('') }],
  ])('may be in %s', async (_, files) => {
    expect(await rulesIn(files)).toEqual([]);
  });
});

test.each([
  ['kernel/sched/core.c', 'vmlinux'],
  ['fs/namei.c', 'vmlinux'],
  ['net/ipv4/tcp_input.c', 'vmlinux'],
  ['net/ipv4/tcp_bbr.c', 'tcp_bbr'],
  ['net/sched/sch_api.c', 'vmlinux'],
  ['net/sched/sch_qfq.c', 'sch_qfq'],
  ['fs/xfs/libxfs/xfs_bmap.c', 'xfs'],
  ['arch/x86/kvm/vmx/nested.c', 'kvm_intel'],
  ['virt/kvm/kvm_main.c', 'kvm'],
  ['net/ipv6/route.c', undefined],
  ['kernel/rcu/rcutorture.c', undefined],
  ['drivers/acme/main.c', undefined],
])('%s is built into %s', (path, name) => {
  expect(objectOf(path).name).toBe(name);
});

describe('the objects of a diff', () => {
  const TAKE = `void *buf;
static int take(patch_object *obj) { buf = kmalloc(8, GFP_KERNEL); return buf ? 0 : -ENOMEM; }
KPATCH_PRE_PATCH_CALLBACK(take);`;
  const GIVE = `extern void *buf;
static void give(patch_object *obj) { kfree(buf); buf = NULL; }
KPATCH_POST_UNPATCH_CALLBACK(give);`;
  const IDLE = 'static int idle(patch_object *obj) { return 0; }\nKPATCH_PRE_PATCH_CALLBACK(idle);';
  const diff = (...parts: [path: string, code: string][]) => ({
    'fix.patch': parts.map(([path, code]) => fileDiff(path, hunk(40, added(code)))).join(''),
  });

  test.each([
    ['mm/util.c', 'fs/btrfs/inode.c', true],
    ['mm/util.c', 'net/sched/cls_u32.c', true],
    ['fs/xfs/xfs_super.c', 'fs/xfs/libxfs/xfs_bmap.c', false],
    ['mm/util.c', 'net/ipv6/route.c', false],
  ])('taken in %s and given back in %s', async (first, second, fails) => {
    expect((await rulesIn(diff([first, TAKE], [second, GIVE]))).length > 0).toBe(fails);
  });

  test.each([
    ['mm/util.c', 'fs/aio.c', true],
    ['fs/xfs/xfs_super.c', 'fs/xfs/libxfs/xfs_bmap.c', true],
    ['mm/util.c', 'fs/xfs/xfs_super.c', false],
    ['drivers/acme/a.c', 'drivers/acme/b.c', false],
    ['arch/x86/kernel/smp.c', 'arch/s390/kernel/smp.c', false],
  ])('a pre-patch in both %s and %s', async (first, second, fails) => {
    expect(await rulesIn(diff([first, IDLE], [second, IDLE]))).toEqual(
      fails ? ['invalid-patch'] : [],
    );
  });

  test('two callbacks of a kind in one file', async () => {
    const both = `${IDLE}\n${IDLE.replaceAll('idle', 'other')}`;
    expect(await rulesIn(diff(['drivers/acme/a.c', both]))).toEqual(['invalid-patch']);
  });
});
