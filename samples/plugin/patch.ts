import { clk_get, clk_get_rate, clk_put, clk_set_rate, definePatch, ENODEV } from 'klpkit/sdk';

let clock: ReturnType<typeof clk_get> = null;
let originalRate = 0;

export default definePatch({
  name: 'clk_uart_fix',
  objects: [
    {
      name: 'board_uart',
      funcs: [{ oldName: 'uart_startup', newFunc: () => 0 }],
      callbacks: {
        prePatch() {
          clock = clk_get('uart');
          if (!clock) return -ENODEV;
          originalRate = clk_get_rate(clock);
          return 0;
        },
        postPatch() {
          clk_set_rate(clock!, 48_000_000);
        },
        preUnpatch() {
          clk_set_rate(clock!, originalRate);
        },
        postUnpatch() {
          clk_put(clock);
        },
      },
    },
  ],
});
