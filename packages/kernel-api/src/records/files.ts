import type { FunctionRecord } from '@klpkit/sdk';
import {
  BLOCKING,
  type Entries,
  INFALLIBLE,
  NOTIFIER,
  SLEEPS,
  type Table,
  made,
  madeOrError,
  registered,
  registers,
  spell,
  stored,
} from './build.ts';

/** An entry that its name and folder identify too, and that goes with that folder. */
const entry = (kind: string, names: string, folder: number, take?: FunctionRecord): Entries =>
  made(kind, names, '', { acquisition: { alias: [0, folder], within: folder }, take });

const removes = (kind: string, handle: number[], rest?: object): FunctionRecord => ({
  releases: [{ kinds: [kind], handle, ...rest }],
  sleeps: true,
});

/** In the kobject or device that is the first argument. Removing what is not there does nothing. */
const ATTRIBUTE = {
  key: [0, 1],
  acquisition: { within: 0 },
  both: SLEEPS,
  release: { optional: true },
};
const GROUP = { ...ATTRIBUTE, release: {} };
/** Callers are not to test the result: every function takes an error pointer. */
const UNTESTED: FunctionRecord = { failure: undefined };
/** With 0 for the major number, the kernel picks one and returns it. */
const BY_NAME = {
  key: [1],
  both: SLEEPS,
  take: { variants: [{ argument: 0, is: [0], returns: { min: 1 } }] },
};

export const files = (): Table => [
  [
    'include/linux/proc_fs.h',
    entry(
      'proc entry',
      `${spell('proc_create', '- _data _single _single_data _seq _seq_data _seq_private _net _net_data _net_single')} proc_mkdir_data proc_mkdir_mode`,
      2,
    ),
    entry('proc entry', 'proc_mkdir proc_symlink', 1),
    {
      proc_remove: removes('proc entry', [0], { accepts: 'null' }),
      remove_proc_entry: removes('proc entry', [0, 1]),
      remove_proc_subtree: removes('proc entry', [0, 1], { optional: true }),
    },
  ],
  [
    'include/linux/debugfs.h',
    entry('debugfs entry', 'debugfs_create_dir debugfs_create_symlink', 1, UNTESTED),
    entry(
      'debugfs entry',
      spell(
        'debugfs_create_',
        'file file_unsafe file_size blob u8 u16 u32 u64 x8 x16 x32 x64 ulong size_t bool atomic_t str',
      ),
      2,
      UNTESTED,
    ),
    {
      'debugfs_remove debugfs_remove_recursive': removes('debugfs entry', [0], {
        accepts: 'null-or-error',
      }),
      debugfs_lookup_and_remove: removes('debugfs entry', [0, 1], { optional: true }),
    },
  ],
  [
    'include/linux/security.h',
    madeOrError(
      'securityfs entry',
      'securityfs_create_file securityfs_create_dir',
      'securityfs_remove',
      { release: { accepts: 'null-or-error' } },
    ),
  ],
  [
    'include/linux/sysfs.h',
    registered(
      'sysfs file',
      'sysfs_create_file sysfs_create_file_ns sysfs_add_file_to_group',
      'sysfs_remove_file sysfs_remove_file_ns sysfs_remove_file_from_group',
      ATTRIBUTE,
    ),
    registered('sysfs file list', 'sysfs_create_files', 'sysfs_remove_files', ATTRIBUTE),
    registered('binary sysfs file', 'sysfs_create_bin_file', 'sysfs_remove_bin_file', ATTRIBUTE),
    registered('sysfs link', 'sysfs_create_link sysfs_create_link_nowarn', 'sysfs_remove_link', {
      ...ATTRIBUTE,
      key: [0, 2],
      release: { handle: [0, 1], optional: true },
    }),
    registered(
      'sysfs mount point',
      'sysfs_create_mount_point',
      'sysfs_remove_mount_point',
      ATTRIBUTE,
    ),
    registered('sysfs group', 'sysfs_create_group', 'sysfs_remove_group', GROUP),
    registered('sysfs group list', 'sysfs_create_groups', 'sysfs_remove_groups', GROUP),
    registered('merged sysfs group', 'sysfs_merge_group', 'sysfs_unmerge_group', ATTRIBUTE),
    { 'sysfs_attr_init sysfs_notify': {} },
  ],
  [
    'include/linux/device.h',
    registered(
      'device attribute',
      'device_create_file device_create_bin_file',
      'device_remove_file device_remove_bin_file',
      ATTRIBUTE,
    ),
    registered(
      'device attribute group',
      'device_add_group device_add_groups',
      'device_remove_group device_remove_groups',
      GROUP,
    ),
  ],
  [
    'include/linux/device/driver.h',
    registered('driver attribute', 'driver_create_file', 'driver_remove_file', ATTRIBUTE),
  ],
  [
    'include/linux/device/bus.h',
    registered('bus attribute', 'bus_create_file', 'bus_remove_file', ATTRIBUTE),
  ],
  [
    'include/linux/device/class.h',
    registered('class attribute', 'class_create_file', 'class_remove_file', ATTRIBUTE),
  ],
  [
    'include/linux/fs.h',
    registers('register_filesystem', { give: SLEEPS }),
    registered('character device', 'register_chrdev', 'unregister_chrdev', BY_NAME),
    registered(
      'device number range',
      'register_chrdev_region',
      'unregister_chrdev_region',
      BLOCKING,
    ),
    stored('device number range', 0, 'alloc_chrdev_region', '', {
      acquisition: { nature: 'registration' },
    }),
  ],
  [
    'include/linux/blkdev.h',
    registered('block device', 'register_blkdev', 'unregister_blkdev', BY_NAME),
  ],
  [
    'include/linux/cdev.h',
    registered('cdev', 'cdev_add cdev_device_add', 'cdev_del cdev_device_del', BLOCKING),
  ],
  [
    'include/linux/miscdevice.h',
    registered('misc device', 'misc_register', 'misc_deregister', BLOCKING),
  ],
  [
    'include/linux/binfmts.h',
    registers('register_binfmt', INFALLIBLE),
    { insert_binfmt: registers('register_binfmt', INFALLIBLE).register_binfmt! },
  ],
  ['include/linux/configfs.h', registers('configfs_register_subsystem', BLOCKING)],
  ['include/linux/filelock.h', registers('lease_register_notifier', NOTIFIER)],
  ['include/linux/quota.h', registers('register_quota_format', INFALLIBLE)],
  [
    'include/linux/nls.h',
    registers('register_nls'),
    made('character set', 'load_nls', 'unload_nls', { release: { accepts: 'null' } }),
  ],
  ['include/linux/pstore.h', registers('pstore_register', BLOCKING)],
  ['include/linux/device-mapper.h', registers('dm_register_target', BLOCKING)],
  [
    'include/linux/fsnotify_backend.h',
    madeOrError(
      'fsnotify group',
      'fsnotify_alloc_group',
      'fsnotify_put_group fsnotify_destroy_group',
    ),
  ],
  [
    'include/linux/firmware.h',
    stored(
      'firmware image',
      0,
      'request_firmware request_firmware_direct firmware_request_nowarn',
      'release_firmware',
      { release: { accepts: 'null' } },
    ),
  ],
];
