import { defineConfig } from 'klpkit/sdk';

export default defineConfig({ plugins: ['./plugin.ts'] });
