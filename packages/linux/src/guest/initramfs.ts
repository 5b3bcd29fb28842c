// The guest's only file system, as a cpio archive in the "newc" format.

import { dirname } from 'node:path';

const MODE = { folder: 0o40755, file: 0o100755, link: 0o120777 };

const padding = (length: number): Buffer => Buffer.alloc(-length & 3);

export class Initramfs {
  private readonly parts: Uint8Array[] = [];
  private readonly paths = new Set<string>(['/']);

  addFolder(path: string): void {
    this.add(path, MODE.folder, '');
  }

  addFile(path: string, contents: Uint8Array | string): void {
    this.add(path, MODE.file, contents);
  }

  addLink(path: string, target: string): void {
    this.add(path, MODE.link, target);
  }

  finish(): Buffer {
    this.append('TRAILER!!!', 0, Buffer.alloc(0));
    return Buffer.concat(this.parts);
  }

  private add(path: string, mode: number, contents: Uint8Array | string): void {
    if (this.paths.has(path)) return;
    this.paths.add(path);
    this.addFolder(dirname(path));
    this.append(
      path.slice(1),
      mode,
      typeof contents === 'string' ? Buffer.from(contents) : contents,
    );
  }

  private append(path: string, mode: number, contents: Uint8Array): void {
    const name = Buffer.from(`${path}\0`);
    // Inode, mode, owner, group, links, time, size, two devices, the name's length, a checksum.
    const fields = [this.paths.size, mode, 0, 0, 1, 0, contents.length, 0, 0, 0, 0, name.length, 0];
    const header = Buffer.from(
      `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}`,
    );
    this.parts.push(
      header,
      name,
      padding(header.length + name.length),
      contents,
      padding(contents.length),
    );
  }
}
