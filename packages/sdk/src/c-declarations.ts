/** Where C finds a global or a function. */
export interface CSymbol {
  /** The header that declares it or its types, such as `linux/skbuff.h`. */
  header?: string;
  /** C can name it directly: it is exported, inline or a macro. Otherwise it is looked up at load. */
  exported?: boolean;
  /** What C writes in place of its name. It implies `exported`. */
  as?: string;
  /** The module that has it, when a file of `defineInC` uses it. The default is `vmlinux`. */
  module?: string;
}

/** A global, for `kernel_var`. */
export interface CVariable extends CSymbol {
  /** Such as `unsigned long` or `struct net *`. */
  type: string;
}

/** A function that is called, or replaced. */
export interface CFunction extends CSymbol {
  /** Such as `int (struct sk_buff *skb, unsigned int length)`. */
  signature: string;
  /** It fails with an error pointer, which TypeScript sees as null. */
  errorPointer?: boolean;
}

/** A struct of the kernel's. */
export interface CStruct {
  /** The header that defines it. Without one it is defined from `fields`, which must be in order. */
  header?: string;
  /** The C type of each field that the patch uses. */
  fields: Readonly<Record<string, string>>;
}

/** The real types of what a patch uses, by name. Only `--target linux` reads them. */
export interface CDeclarations {
  /** Globals. */
  variables?: Readonly<Record<string, CVariable>>;
  /** Functions: originals, those of `kernel_func`, and those of plugins. */
  functions?: Readonly<Record<string, CFunction>>;
  /** Structs, by their tags. */
  structs?: Readonly<Record<string, CStruct>>;
}
