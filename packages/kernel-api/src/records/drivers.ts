import {
  BLOCKING,
  ERRORS_ARE_FINE,
  INFALLIBLE,
  NOTIFIER,
  NULL_IS_FINE,
  SLEEPS,
  type Table,
  counted,
  made,
  madeOrError,
  notifier,
  registered,
  registers,
  spell,
} from './build.ts';

const ENABLES = { take: { failure: 'errno', sleeps: true } } as const;

export const drivers = (): Table => [
  [
    'include/linux/device.h',
    madeOrError('class device', 'device_create device_create_with_groups', 'device_unregister', {
      acquisition: { alias: [0, 2] },
      give: SLEEPS,
    }),
    madeOrError('root device', 'root_device_register', 'root_device_unregister'),
    registers('subsys_interface_register', BLOCKING),
    {
      device_destroy: {
        releases: [{ kinds: ['class device'], handle: [0, 1], optional: true }],
        sleeps: true,
      },
      dev_set_drvdata: { keeps: [1] },
      dev_name: {},
    },
  ],
  [
    'include/linux/device/class.h',
    madeOrError('device class', 'class_create', 'class_destroy', {
      ...ERRORS_ARE_FINE,
      give: SLEEPS,
    }),
    registers('class_register class_interface_register', BLOCKING),
  ],
  [
    'include/linux/device/bus.h',
    registers('bus_register', BLOCKING),
    registers('bus_register_notifier', notifier(1, false, [0, 1])),
  ],
  ['include/linux/device/driver.h', registers('driver_register', BLOCKING)],
  [
    'include/linux/platform_device.h',
    registers('platform_driver_register', BLOCKING),
    madeOrError(
      'platform device',
      spell('platform_device_register_', 'simple full data resndata'),
      'platform_device_unregister',
      { ...ERRORS_ARE_FINE, give: SLEEPS },
    ),
    made('platform device', 'platform_device_alloc', 'platform_device_put', ERRORS_ARE_FINE),
    { 'platform_device_add platform_device_del': SLEEPS },
  ],
  [
    'include/linux/pci.h',
    registers('pci_register_driver', BLOCKING),
    counted(
      'enabled PCI device',
      'pci_enable_device pci_enable_device_mem',
      'pci_disable_device',
      ENABLES,
    ),
    registered('PCI region set', 'pci_request_regions', 'pci_release_regions'),
    registered('PCI region', 'pci_request_region', 'pci_release_region', { key: [0, 1] }),
    registered('interrupt vector set', 'pci_alloc_irq_vectors', 'pci_free_irq_vectors', {
      take: { returns: { min: 1 }, sleeps: true },
      release: { optional: true },
    }),
  ],
  [
    'include/asm-generic/pci_iomap.h',
    made('PCI mapping', 'pci_iomap', 'pci_iounmap', { release: { handle: [1], accepts: 'null' } }),
  ],
  [
    'include/linux/usb.h',
    registered('USB driver', 'usb_register usb_register_driver', 'usb_deregister', BLOCKING),
    registers('usb_register_notify', {
      ...NOTIFIER,
      take: { ...NOTIFIER.take, failure: undefined },
    }),
    made('URB', 'usb_alloc_urb', 'usb_free_urb', { ...NULL_IS_FINE, take: { sleeps: 'gfp' } }),
  ],
  [
    'include/linux/i2c.h',
    registered('I2C driver', 'i2c_add_driver', 'i2c_del_driver', BLOCKING),
    made('I2C adapter', 'i2c_get_adapter', 'i2c_put_adapter', NULL_IS_FINE),
  ],
  ['include/linux/virtio.h', registers('register_virtio_driver register_virtio_device', BLOCKING)],
  ['include/linux/auxiliary_bus.h', registers('auxiliary_driver_register', BLOCKING)],
  [
    'include/acpi/acpi_bus.h',
    registers('register_acpi_notifier', NOTIFIER),
    registers('acpi_bus_register_driver', BLOCKING),
  ],
  [
    'include/linux/input.h',
    registers('input_register_handler input_register_handle', BLOCKING),
    made(
      'input device',
      'input_allocate_device',
      'input_free_device input_unregister_device',
      NULL_IS_FINE,
    ),
    { input_register_device: { failure: 'errno', sleeps: true } },
  ],
  ['include/linux/tty_driver.h', registers('tty_register_driver', BLOCKING)],
  ['include/linux/tty_ldisc.h', registers('tty_register_ldisc')],
  ['include/linux/serial_core.h', registers('uart_register_driver', BLOCKING)],
  [
    'include/linux/fb.h',
    registers('fb_register_client', NOTIFIER),
    registers('register_framebuffer', BLOCKING),
  ],
  ['include/linux/backlight.h', registers('backlight_register_notifier', NOTIFIER)],
  ['include/linux/watchdog.h', registers('watchdog_register_device', BLOCKING)],
  [
    'include/linux/rfkill.h',
    registers('rfkill_register', BLOCKING),
    made('rfkill switch', 'rfkill_alloc', 'rfkill_destroy', NULL_IS_FINE),
  ],
  [
    'include/linux/leds.h',
    registers('led_trigger_register', BLOCKING),
    registered('LED', 'led_classdev_register', 'led_classdev_unregister', {
      key: [1],
      release: { handle: [0] },
    }),
  ],
  [
    'include/linux/hwmon.h',
    madeOrError(
      'sensor device',
      'hwmon_device_register_with_groups hwmon_device_register_with_info',
      'hwmon_device_unregister',
    ),
  ],
  [
    'include/linux/thermal.h',
    madeOrError(
      'cooling device',
      'thermal_cooling_device_register',
      'thermal_cooling_device_unregister',
      NULL_IS_FINE,
    ),
  ],
  [
    'include/linux/power_supply.h',
    registered(
      'power supply notifier',
      'power_supply_reg_notifier',
      'power_supply_unreg_notifier',
      NOTIFIER,
    ),
    made('power supply', 'power_supply_get_by_name', 'power_supply_put'),
  ],
  [
    'include/linux/of.h',
    registers('of_reconfig_notifier_register of_overlay_notifier_register', NOTIFIER),
  ],
  [
    'include/linux/clk.h',
    madeOrError('clock', 'clk_get clk_get_sys', 'clk_put', ERRORS_ARE_FINE),
    counted('prepared clock', 'clk_prepare', 'clk_unprepare', { ...ENABLES, ...ERRORS_ARE_FINE }),
    counted('enabled clock', 'clk_enable', 'clk_disable', {
      take: { failure: 'errno' },
      ...ERRORS_ARE_FINE,
    }),
    {
      clk_prepare_enable: {
        ...ENABLES.take,
        acquires: ['prepared clock', 'enabled clock'].map((kind) => ({
          kind,
          nature: 'reference',
          handle: [0],
        })),
      },
      clk_disable_unprepare: {
        sleeps: true,
        releases: ['enabled clock', 'prepared clock'].map((kind) => ({
          kinds: [kind],
          handle: [0],
          accepts: 'null-or-error',
        })),
      },
    },
  ],
  [
    'include/linux/regulator/consumer.h',
    madeOrError('regulator', 'regulator_get', 'regulator_put', ERRORS_ARE_FINE),
    counted('enabled regulator', 'regulator_enable', 'regulator_disable', ENABLES),
  ],
  [
    'include/linux/gpio.h',
    registered('GPIO line', 'gpio_request gpio_request_one', 'gpio_free', BLOCKING),
  ],
  [
    'include/linux/gpio/consumer.h',
    madeOrError('GPIO descriptor', 'gpiod_get gpiod_get_index', 'gpiod_put', NULL_IS_FINE),
  ],
  [
    'include/linux/dmaengine.h',
    madeOrError('DMA channel', 'dma_request_chan', 'dma_release_channel'),
  ],
  [
    'include/linux/blk-mq.h',
    counted('frozen queue', 'blk_mq_freeze_queue', 'blk_mq_unfreeze_queue', { take: SLEEPS }),
    counted('quiesced queue', 'blk_mq_quiesce_queue', 'blk_mq_unquiesce_queue', { take: SLEEPS }),
    registered('tag set', 'blk_mq_alloc_tag_set', 'blk_mq_free_tag_set', BLOCKING),
  ],
  [
    'include/scsi/scsi_host.h',
    made('SCSI host reference', 'scsi_host_lookup', 'scsi_host_put', { take: { sleeps: false } }),
  ],
  [
    'include/linux/kvm_host.h',
    registers('kvm_register_irq_ack_notifier', { ...INFALLIBLE, key: [0, 1] }),
  ],
];
