import {
  defineModule,
  EINVAL,
  type Blocking,
  type Invariant,
  type KernelContext,
  type ResourceKind,
} from 'klpkit/sdk';

export interface Clk {
  readonly name: string;
}

declare module 'klpkit/sdk' {
  /** Takes a reference on a clock, or returns null. May sleep. Release with `clk_put`. */
  export function clk_get(name: string): Clk | null;
  /** Drops a reference on a clock. */
  export function clk_put(clk: Clk | null): void;
  /** A clock's rate, in hertz. */
  export function clk_get_rate(clk: Clk): number;
  /** Sets a clock's rate, and sleeps until it has settled. Returns 0 or a negative errno. */
  export function clk_set_rate(clk: Clk, hertz: number): number;
}

const BOOT_RATE = 24_000_000;
const MAX_BAUD = 4_000_000;

/** `kernel.state` makes one of these for each kernel. */
const createRates = (): Map<string, number> => new Map();

/** `clk_put` needs no code: this declaration makes it. */
export const clockResource: ResourceKind = {
  name: 'clock',
  acquire: 'clk_get',
  release: 'clk_put',
  handle: 'result',
  failure: 'null',
  sleeps: true,
};

export const api = {
  clk_get: (_kernel: KernelContext, name: string): Clk => ({ name }),
  clk_get_rate: (kernel: KernelContext, clk: Clk): number =>
    kernel.state(createRates).get(clk.name) ?? BOOT_RATE,
  *clk_set_rate(kernel: KernelContext, clk: Clk, hertz: number): Blocking<number> {
    if (!kernel.holder(clk))
      kernel.oops('clk-not-held', 'clk_set_rate on a clock that is not held', clk);
    if (hertz <= 0) return -EINVAL;
    yield* kernel.waitUntil(undefined, { what: 'the clock to settle', timeout: 2 });
    kernel.state(createRates).set(clk.name, hertz);
    kernel.log('info', `clk: ${clk.name} runs at ${hertz} Hz`);
    return 0;
  },
};

export const board = defineModule({
  name: 'board_uart',
  functions: { uart_startup: () => 0 },
  variables: { uart_baud: 115_200 },
});

export const withinRating: Invariant = {
  name: 'the UART stays within its rating',
  check(kernel) {
    const baud = kernel.get('board_uart:uart_baud') ?? 0;
    return baud <= MAX_BAUD || `uart_baud is ${baud}`;
  },
};
