// Which object a kernel source file is built into. From the Makefiles and Kconfig files of Linux
// 6.12, and Debian's configuration for amd64.
import { posix } from 'node:path';
import type { Translation } from './translation.ts';

export interface BuiltObject {
  /** The same for files that are taken to be built together. */
  group: string;
  /** `vmlinux`, or the module that distributions build. Left out where they differ or it is not known. */
  name?: string;
  /** No configuration builds two such files of the group into different objects, or only one of them. */
  isCertain: boolean;
}

/** A regular expression for the start of a path, from alternatives with spaces between them. */
const paths = (alternatives: string): RegExp =>
  new RegExp(`^(?:${alternatives.trim().split(/\s+/).join('|')})`);

/** Exceptions to the tables below: tests, and code that is a module in only some distributions. */
const UNCERTAIN = paths(String.raw`
  .*(test|torture|kunit|rxperf|scale\.c|benchmark|diag\.c) kernel/(configs|kheaders)\. kernel/bpf/preload/
  mm/(z3fold|zbud|zsmalloc|hwpoison-inject)\. block/(bfq|bsg\.|mq-deadline|kyber)
  fs/(binfmt_(misc|script)|mbcache)\. net/core/(pktgen|drop_monitor|failover)\.
  arch/x86/kernel/(msr|cpuid|apm_32|cpu/mce/inject)\. security/keys/.*/
  net/bridge/(netfilter/|br_netfilter) net/xfrm/xfrm_(algo|user|ipcomp|compat|interface)
  net/netfilter/nf_tables_set net/sched/(sch_fq_codel|cls_cgroup)\.
`);

const BUILT_IN = paths(String.raw`
  (kernel|mm|init|ipc|block|security|io_uring)/ (fs|net)/[^/]+$ arch/\w+/(kernel|mm|entry|net)/
  fs/(proc|sysfs|kernfs|notify|debugfs|devpts|tracefs|hugetlbfs|ramfs|iomap|crypto|verity)/
  net/(core|netlink|unix|ethernet|ethtool|devlink|bpf|xdp|xfrm|mptcp)/
  net/sched/(sch_(api|generic|mq|fifo)|cls_api|act_api)\.
  net/netfilter/(core|nf_log|nf_queue|nf_sockopt|utils)\.
  net/ipv4/(af_inet|arp|devinet|fib_\w+|icmp|igmp|ping|proc|raw|route|syncookies|sysctl_net_ipv4)\.
  net/ipv4/(inet_\w+|ip_(forward|fragment|input|options|output|sockglue)|udp|udp_offload)\.
  net/ipv4/tcp(_(cong|fastopen|input|ipv4|metrics|minisocks|offload|output|timer))?\.
  lib/(iov_iter|string|vsprintf|xarray|idr|radix-tree|rbtree|rhashtable|kobject\w*|nlattr|maple_tree)\.
  drivers/base/[^/]+$ drivers/char/(mem|random|misc)\. drivers/tty/(tty_\w+\.|n_tty\.|pty\.|vt/)
`);

/** Built in, but in place of another file, which may then have callbacks of its own. */
const ALTERNATIVE = paths(String.raw`arch/(?!x86/) mm/(slab|slob|nommu)\. .*_32\.c`);

/** Where a name is left out, it is the pattern's first group. */
const MODULES: [pattern: RegExp, name?: string][] = [
  [/^fs\/(xfs|btrfs|nfsd|lockd|jbd2|ceph|gfs2|f2fs|isofs|udf|exfat|erofs|ntfs3|dlm|squashfs)\//],
  [/^fs\/(ext4|jfs|nilfs2|hfs|hfsplus|ecryptfs|cachefiles|netfs|bcachefs|ubifs|jffs2|9p)\//],
  [/^fs\/overlayfs\//, 'overlay'],
  [/^fs\/(smb\/client|cifs)\//, 'cifs'],
  [/^fs\/(smb\/server|ksmbd)\//, 'ksmbd'],
  [/^fs\/nfs\/(nfs4(?!trace)|delegation|callback|pnfs)[^/]*$/, 'nfsv4'],
  [/^fs\/nfs\/(client|dir|direct|file|inode|namespace|pagelist|read|super|unlink|write)\.c/, 'nfs'],
  [/^net\/(bridge|sctp|tipc|tls|mac80211|smc|rxrpc|ax25|rose|netrom|kcm|hsr)\//],
  [/^net\/(sunrpc|bluetooth)\/(?!6lowpan)[^/]+$/],
  [/^net\/(openvswitch)\/(?!vport-(geneve|gre|vxlan))/],
  [/^net\/ceph\//, 'libceph'],
  [/^net\/key\//, 'af_key'],
  [/^net\/netfilter\/nf_tables_/, 'nf_tables'],
  [/^net\/netfilter\/nf_conntrack_(core|standalone|expect|helper|proto)/, 'nf_conntrack'],
  [/^net\/(?:ipv[46]\/)?netfilter\/(xt_\w+|x_tables|nfnetlink\w*|ip6?_tables|arp_tables)\.c/],
  [/^net\/sched\/((?:sch|cls|act)_(?!blackhole|frag)\w+)\.c/],
  [/^net\/ipv[46]\/(ip6?_(?:gre|vti|tunnel)|ipip|sit|esp[46]|ah[46]|tcp_bbr)\.c/],
  [/^(arch\/x86\/kvm\/vmx)/, 'kvm_intel'],
  [/^(arch\/x86\/kvm\/svm)/, 'kvm_amd'],
  [/^(arch\/x86|virt)\/kvm\//, 'kvm'],
  [/^drivers\/gpu\/drm\/(?:amd\/)?(amdgpu|i915|nouveau|radeon|vmwgfx)\/(?!gvt)/],
  [/^drivers\/net\/ethernet\/intel\/(e1000e?|i40e|iavf|ice|igb|igc|ixgbe|ixgbevf)\//],
  [/^drivers\/net\/(bonding)\//],
  [/^drivers\/(?:net|block|input\/misc)\/(tun|tap|veth|macvlan|geneve|dummy|nbd|rbd|pcspkr)\.c/],
  [/^drivers\/input\/(joydev)\.c/],
  [/^drivers\/md\/dm(-(table|ioctl|target|rq))?\.c/, 'dm_mod'],
  [/^drivers\/vhost\/net\.c/, 'vhost_net'],
];

export function objectOf(path: string): BuiltObject {
  const guess = { group: posix.dirname(path), isCertain: false };
  if (UNCERTAIN.test(path)) return guess;
  if (BUILT_IN.test(path))
    return { group: 'vmlinux', name: 'vmlinux', isCertain: !ALTERNATIVE.test(path) };
  for (const [pattern, given] of MODULES) {
    const match = pattern.exec(path);
    const name = given ?? match?.[1];
    if (match && name) return { group: name, name, isCertain: true };
  }
  return guess;
}

const SIGN_OF_A_MODULE =
  /^(module_init|module_exit|MODULE_LICENSE|MODULE_STATE_(LIVE|COMING|GOING))$/;

/** Where its path does not tell, a file that speaks as a module is taken to be one of its own name. */
export function objectOfFile({ path, tokens }: Translation): BuiltObject {
  const built = objectOf(path);
  if (built.name || !tokens.some(({ text }) => SIGN_OF_A_MODULE.test(text))) return built;
  return { ...built, name: posix.parse(path).name.replaceAll('-', '_') };
}
