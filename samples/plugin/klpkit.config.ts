import { defineConfig } from 'klpkit/sdk';

export default defineConfig({
  plugins: ['./klpkit-plugin-clk'],
  ignores: ['klpkit-plugin-clk'],
});
