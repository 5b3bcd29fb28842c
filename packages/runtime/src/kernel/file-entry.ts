export interface File {
  /** Both may give a negative errno. */
  read?: (() => string | number) | undefined;
  write?: ((text: string) => number) | undefined;
}

/** A file of /sys or /proc, or a folder, which makes its entries when it is opened. */
export type Entry = File | (() => Map<string, Entry>);
