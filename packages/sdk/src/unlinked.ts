/** Stands for a kernel function until the loader binds it to a kernel. */
export function unlinked(): never {
  throw new Error(
    "Kernel functions work only in code that a simulated kernel has loaded. Do not import a patch file: pass it to compile() from 'klpkit/runtime', and the result to kernel.insmod().",
  );
}
