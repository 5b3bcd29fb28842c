// Gives a module the livepatch relocations that kpatch-build writes, by editing its ELF headers.

const SHN_LIVEPATCH = 0xff20;
const SHF_ALLOC_AND_LIVEPATCH = 0x100002n;

/** Makes the relocations of `section` livepatch ones, and `symbols` symbols of vmlinux for them. */
export function withLivepatchRelocations(original, section, symbols) {
  let file = Buffer.from(original);
  const header = (index) => Number(file.readBigUInt64LE(40)) + 64 * index;
  const start = (index) => Number(file.readBigUInt64LE(header(index) + 24));
  const size = (index) => Number(file.readBigUInt64LE(header(index) + 32));
  const nameAt = (table, at) =>
    file.toString('latin1', start(table) + at, file.indexOf(0, start(table) + at));
  /** Moves a string table to the end of the file, with one more string. */
  const addString = (table, text) => {
    const [at, end] = [size(table), file.length];
    file = Buffer.concat([
      file,
      file.subarray(start(table), start(table) + at),
      Buffer.from(`${text}\0`),
    ]);
    file.writeBigUInt64LE(BigInt(end), header(table) + 24);
    file.writeBigUInt64LE(BigInt(file.length - end), header(table) + 32);
    return at;
  };
  const names = file.readUInt16LE(62);
  const indexOf = (name) =>
    Array.from({ length: file.readUInt16LE(60) }, (_, index) =>
      nameAt(names, file.readUInt32LE(header(index))),
    ).indexOf(name);

  const [table, strings, relocations] = ['.symtab', '.strtab', `.rela${section}`].map(indexOf);
  for (let entry = start(table); entry < start(table) + size(table); entry += 24) {
    const name = nameAt(strings, file.readUInt32LE(entry));
    if (!symbols.includes(name)) continue;
    const renamed = addString(strings, `.klp.sym.vmlinux.${name},0`);
    file.writeUInt32LE(renamed, entry);
    file.writeUInt16LE(SHN_LIVEPATCH, entry + 6);
  }
  const renamed = addString(names, `.klp.rela.vmlinux.${section}`);
  file.writeUInt32LE(renamed, header(relocations));
  file.writeBigUInt64LE(SHF_ALLOC_AND_LIVEPATCH, header(relocations) + 8);
  return file;
}
