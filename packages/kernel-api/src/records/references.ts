import type { FunctionRecord } from '@klpkit/sdk';
import {
  BORROWS,
  ERRORS_ARE_FINE,
  NULL_IS_FINE,
  RETURNS_IT,
  SLEEPS,
  TRIES,
  type Table,
  counted,
  does,
  found,
  made,
  madeOrError,
  mode,
  registered,
  spell,
} from './build.ts';

const GETS = { ...RETURNS_IT, ...NULL_IS_FINE };
const OR_ERROR: FunctionRecord = { failure: 'error-pointer', sleeps: true };
const TRIES_AND_RETURNS_IT = {
  take: does({ does: 'return-argument', argument: 0 }, { failure: 'null' }),
};

/** A search that goes on from an earlier result, and drops that. */
const continues = (kind: string, argument: number): FunctionRecord => ({
  releases: [{ kinds: [kind], handle: [argument], accepts: 'null' }],
});

export const references = (): Table => [
  [
    'include/linux/kref.h',
    counted('kref', 'kref_get', 'kref_put kref_put_mutex kref_put_lock', {
      release: { onLast: 1 },
    }),
    counted('kref', 'kref_get_unless_zero', '', TRIES),
    counted('kref', 'kref_init', '', { acquisition: { optional: true } }),
  ],
  [
    'include/linux/kobject.h',
    counted('kobject', 'kobject_get', 'kobject_put', GETS),
    counted('kobject', 'kobject_get_unless_zero', '', TRIES_AND_RETURNS_IT),
    // Its type's release function frees the memory around it. A failure leaves the reference too.
    counted('kobject', 'kobject_init kobject_init_and_add', '', { take: { keeps: [0] } }),
    found('kobject', 'kobject_create_and_add', SLEEPS),
    found('kobject', 'kset_find_obj'),
    made('kset', 'kset_create_and_add', 'kset_unregister', NULL_IS_FINE),
    {
      kobject_del: {
        releases: [{ kinds: [], handle: [0], all: true, accepts: 'null' }],
        sleeps: true,
      },
      'kobject_name kobject_uevent': {},
    },
  ],
  [
    'include/linux/module.h',
    counted('module reference', '__module_get', 'module_put', NULL_IS_FINE),
    counted('module reference', 'try_module_get', '', TRIES),
    counted('symbol reference', 'symbol_get __symbol_get', 'symbol_put __symbol_put', {
      take: { failure: 'null' },
    }),
  ],
  [
    'include/linux/device.h',
    counted('device reference', 'get_device', 'put_device', GETS),
    found('device reference', 'device_find_child device_find_child_by_name device_find_any_child'),
  ],
  [
    'include/linux/device/bus.h',
    found(
      'device reference',
      spell('bus_find_device', '- _by_name _by_devt _by_of_node _by_fwnode'),
    ),
  ],
  [
    'include/linux/device/class.h',
    found('device reference', spell('class_find_device', '- _by_name _by_devt')),
  ],
  [
    'include/linux/device/driver.h',
    found('device reference', 'driver_find_device driver_find_device_by_name'),
  ],
  [
    'include/linux/pci.h',
    counted('device reference', 'pci_dev_get', 'pci_dev_put', GETS),
    found('device reference', 'pci_get_device', continues('device reference', 2)),
    found('device reference', 'pci_get_class', continues('device reference', 1)),
    found('device reference', 'pci_get_subsys', continues('device reference', 4)),
    found('device reference', 'pci_get_slot pci_get_domain_bus_and_slot'),
  ],
  [
    'include/linux/usb.h',
    counted('device reference', 'usb_get_dev usb_get_intf', 'usb_put_dev usb_put_intf', GETS),
  ],
  [
    'include/linux/of.h',
    counted('device tree node', 'of_node_get', 'of_node_put', GETS),
    found(
      'device tree node',
      'of_find_node_by_path of_find_node_by_phandle of_get_parent of_get_child_by_name of_parse_phandle',
    ),
    found(
      'device tree node',
      'of_find_node_by_name of_find_node_by_type of_find_compatible_node of_find_matching_node',
      continues('device tree node', 0),
    ),
  ],
  [
    'include/linux/property.h',
    counted('firmware node', 'fwnode_handle_get', 'fwnode_handle_put', {
      ...RETURNS_IT,
      ...ERRORS_ARE_FINE,
    }),
  ],
  [
    'include/linux/pm_runtime.h',
    counted(
      'runtime PM reference',
      spell('pm_runtime_get', '- _sync _noresume'),
      spell('pm_runtime_put', '- _sync _noidle _autosuspend _sync_suspend'),
    ),
    counted('runtime PM reference', 'pm_runtime_resume_and_get', '', {
      take: { failure: 'errno' },
    }),
    counted('runtime PM block', 'pm_runtime_forbid', 'pm_runtime_allow', {
      release: { all: true },
    }),
  ],
  [
    'include/linux/netdevice.h',
    counted(
      'network device reference',
      'dev_hold netdev_hold __dev_hold',
      'dev_put netdev_put __dev_put',
      NULL_IS_FINE,
    ),
    found('network device reference', spell('dev netdev', '_get_by_name _get_by_index')),
  ],
  [
    'include/linux/inetdevice.h',
    counted('IPv4 device reference', 'in_dev_hold', 'in_dev_put'),
    found('IPv4 device reference', 'in_dev_get'),
  ],
  [
    'include/net/addrconf.h',
    counted('IPv6 device reference', 'in6_dev_hold', 'in6_dev_put'),
    found('IPv6 device reference', 'in6_dev_get'),
  ],
  [
    'include/net/net_namespace.h',
    counted('network namespace', 'get_net get_net_track', 'put_net put_net_track', RETURNS_IT),
    counted('network namespace', 'maybe_get_net', '', TRIES_AND_RETURNS_IT),
    found('network namespace', 'get_net_ns_by_pid get_net_ns_by_fd', { failure: 'error-pointer' }),
    found('network namespace', 'get_net_ns_by_id'),
  ],
  ['include/net/sock.h', counted('socket reference', 'sock_hold', 'sock_put __sock_put')],
  ['include/net/dst.h', counted('route reference', 'dst_hold dst_clone', 'dst_release', GETS)],
  [
    'include/net/neighbour.h',
    counted('neighbour reference', 'neigh_hold', 'neigh_release'),
    found('neighbour reference', 'neigh_lookup'),
  ],
  [
    'include/linux/sched/task.h',
    counted('task reference', 'get_task_struct', 'put_task_struct', RETURNS_IT),
  ],
  ['include/linux/sched.h', found('task reference', 'find_get_task_by_vpid')],
  [
    'include/linux/sched/task_stack.h',
    counted('task stack reference', 'try_get_task_stack', 'put_task_stack', {
      take: { failure: 'null' },
    }),
  ],
  [
    'include/linux/pid.h',
    counted('pid reference', 'get_pid', 'put_pid', GETS),
    found('pid reference', 'find_get_pid get_task_pid'),
    found('task reference', 'get_pid_task'),
  ],
  [
    'include/linux/pid_namespace.h',
    counted('pid namespace', 'get_pid_ns', 'put_pid_ns', RETURNS_IT),
  ],
  ['include/linux/user_namespace.h', counted('user namespace', 'get_user_ns', 'put_user_ns', GETS)],
  ['include/linux/utsname.h', counted('UTS namespace', 'get_uts_ns', 'put_uts_ns')],
  [
    'include/linux/ipc_namespace.h',
    counted('IPC namespace', 'get_ipc_ns', 'put_ipc_ns', RETURNS_IT),
  ],
  ['include/linux/nsproxy.h', counted('namespace proxy', 'get_nsproxy', 'put_nsproxy')],
  [
    'include/linux/sched/user.h',
    counted('user reference', 'get_uid', 'free_uid', GETS),
    found('user reference', 'find_user'),
  ],
  [
    'include/linux/sched/mm.h',
    counted('address space', 'mmget', 'mmput mmput_async'),
    counted('address space', 'mmget_not_zero', '', TRIES),
    found('address space', 'get_task_mm'),
    counted('mm reference', 'mmgrab', 'mmdrop'),
  ],
  [
    'include/linux/cred.h',
    counted('credential', 'get_cred get_new_cred', 'put_cred abort_creds commit_creds', GETS),
    found('credential', 'get_current_cred get_task_cred', { failure: undefined }),
    found('credential', 'prepare_creds prepare_kernel_cred', SLEEPS),
    mode('credential override', 'override_creds', 'revert_creds'),
    counted('group list', 'get_group_info', 'put_group_info', RETURNS_IT),
  ],
  [
    'include/linux/key.h',
    counted('key reference', 'key_get', 'key_put', GETS),
    found('key reference', 'request_key keyring_alloc key_lookup', OR_ERROR),
  ],
  [
    'include/linux/cgroup_refcnt.h',
    counted('cgroup state', 'css_get', 'css_put'),
    counted('cgroup state', 'css_tryget css_tryget_online', '', TRIES),
  ],
  [
    'include/linux/cgroup.h',
    counted('cgroup reference', 'cgroup_get', 'cgroup_put'),
    found('cgroup reference', 'cgroup_get_from_path cgroup_get_from_fd cgroup_get_from_id', {
      failure: 'error-pointer',
    }),
    found('cgroup state', 'task_get_css', { failure: undefined }),
  ],
  [
    'include/linux/memcontrol.h',
    found('cgroup state', 'get_mem_cgroup_from_mm'),
    { mem_cgroup_put: continues('cgroup state', 0) },
  ],
  [
    'include/linux/fs.h',
    counted('file', 'get_file', 'filp_close', RETURNS_IT),
    found('file', 'filp_open dentry_open file_open_root', OR_ERROR),
    counted('inode reference', 'ihold', 'iput', NULL_IS_FINE),
    counted('inode reference', 'igrab', '', TRIES_AND_RETURNS_IT),
    found('inode reference', 'ilookup new_inode', SLEEPS),
    counted('file system type', 'get_filesystem', 'put_filesystem', RETURNS_IT),
    found('file system type', 'get_fs_type', SLEEPS),
    counted('write denial', 'deny_write_access', 'allow_write_access', {
      take: { failure: 'errno' },
      ...NULL_IS_FINE,
    }),
    registered('frozen file system', 'freeze_super', 'thaw_super', { both: SLEEPS }),
  ],
  [
    'include/linux/file.h',
    found('file', 'fget fget_raw fget_task'),
    { 'fput __fput_sync': { releases: [{ kinds: ['file'], handle: [0] }] } },
    made('file descriptor', 'get_unused_fd_flags', 'put_unused_fd', { take: { failure: 'errno' } }),
    { fd_install: { releases: [{ kinds: ['file descriptor'], handle: [0] }], keeps: [1] } },
  ],
  ['include/linux/anon_inodes.h', found('file', 'anon_inode_getfile', OR_ERROR)],
  ['include/linux/shmem_fs.h', found('file', 'shmem_file_setup shmem_kernel_file_setup', OR_ERROR)],
  ['include/linux/mm.h', found('file', 'get_task_exe_file get_mm_exe_file')],
  [
    'include/linux/dcache.h',
    counted('dentry reference', 'dget', 'dput', GETS),
    found('dentry reference', 'dget_parent', { failure: undefined }),
    found('dentry reference', 'd_find_alias d_lookup'),
  ],
  ['include/linux/path.h', counted('path', 'path_get', 'path_put')],
  [
    'include/linux/namei.h',
    counted('path', 'kern_path', '', {
      key: [2],
      take: { ...BORROWS, failure: 'errno', sleeps: true },
    }),
    counted('path', 'user_path_at', '', {
      key: [3],
      take: { ...BORROWS, failure: 'errno', sleeps: true },
    }),
    found('dentry reference', 'lookup_one_len', OR_ERROR),
  ],
  [
    'include/linux/fs_struct.h',
    counted('path', 'get_fs_root get_fs_pwd', '', { key: [1], take: BORROWS }),
  ],
  [
    'include/linux/mount.h',
    counted('mount reference', 'mntget', 'mntput kern_unmount', GETS),
    found('mount reference', 'kern_mount vfs_kern_mount', OR_ERROR),
    counted('mount write access', 'mnt_want_write', 'mnt_drop_write', {
      take: { failure: 'errno', sleeps: true },
    }),
  ],
  [
    'include/linux/kernfs.h',
    counted('kernfs node', 'kernfs_get', 'kernfs_put', NULL_IS_FINE),
    found('kernfs node', 'kernfs_find_and_get', SLEEPS),
  ],
  [
    'include/linux/blkdev.h',
    found('file', 'bdev_file_open_by_path bdev_file_open_by_dev', OR_ERROR),
    counted('request queue', 'blk_get_queue', 'blk_put_queue', TRIES),
    { bdev_fput: { releases: [{ kinds: ['file'], handle: [0] }] } },
  ],
  [
    'include/linux/eventfd.h',
    madeOrError('eventfd reference', 'eventfd_ctx_fdget eventfd_ctx_fileget', 'eventfd_ctx_put', {
      take: { sleeps: false },
    }),
  ],
  [
    'include/linux/tty.h',
    counted('terminal reference', 'tty_kref_get', 'tty_kref_put', GETS),
    found('terminal reference', 'get_current_tty'),
  ],
  [
    'include/linux/cpufreq.h',
    found('frequency policy', 'cpufreq_cpu_get'),
    counted('frequency policy', '', 'cpufreq_cpu_put'),
  ],
  [
    'include/linux/kvm_host.h',
    counted('virtual machine', 'kvm_get_kvm', 'kvm_put_kvm'),
    counted('virtual machine', 'kvm_get_kvm_safe', '', TRIES),
  ],
  [
    'include/linux/bpf.h',
    counted('BPF program', 'bpf_prog_inc', 'bpf_prog_put'),
    found('BPF program', 'bpf_prog_get bpf_prog_get_type', { failure: 'error-pointer' }),
    counted('BPF map', 'bpf_map_inc', 'bpf_map_put'),
    found('BPF map', 'bpf_map_get', { failure: 'error-pointer' }),
  ],
  [
    'include/linux/percpu-refcount.h',
    registered('per-CPU reference counter', 'percpu_ref_init', 'percpu_ref_exit', {
      take: { sleeps: 'gfp' },
      release: { optional: true },
    }),
    counted('per-CPU reference', 'percpu_ref_get', 'percpu_ref_put'),
    counted('per-CPU reference', 'percpu_ref_tryget percpu_ref_tryget_live', '', TRIES),
    { percpu_ref_kill: {} },
  ],
];
