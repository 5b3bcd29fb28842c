import { defineConfig } from 'vitest/config';
import base from './vitest.config.ts';

export default defineConfig({
  resolve: base.resolve,
  test: {
    include: ['test/linux/*.linux.ts'],
    env: { KERNEL_RELEASE: process.env.KERNEL_RELEASE || '6.12' },
    // Each worker runs a QEMU.
    maxWorkers: 2,
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
